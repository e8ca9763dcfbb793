// Operates the console in headless Chromium. TELEX names the binary, and CHROMIUM the browser.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const TELEX = process.env.TELEX;
const QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
const PATIENCE_MS = 300_000;
const children = [];
let browser;

// Whatever hangs, even the browser's start or its end, the run fails and leaves nothing behind.
setTimeout(() => {
  console.error(`The browser test has not ended after ${PATIENCE_MS / 1000} s.`);
  process.exit(1);
}, PATIENCE_MS).unref();
process.on("exit", () => children.forEach((child) => child.kill("SIGKILL")));

before(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: QUIET });
});
after(() => browser.close());

async function listening(t, ...args) {
  const child = spawn(TELEX, args);
  children.push(child);
  t.after(() => child.kill());
  const [said] = await once(child.stderr, "data");
  return { child, address: /listening on (\S+)/.exec(said)[1] };
}

async function open(t, { line = [], viewport = { width: 1366, height: 768 }, hasTouch = false } = {}) {
  const { child, address } = await listening(t, "web", "--port", "0", ...line);
  const page = await browser.newPage({ viewport, hasTouch });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(address);
  await page.locator("#scenario option").nth(1).waitFor({ state: "attached" });
  if (line.length === 0) await page.selectOption("#speed", "20");
  const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
  const type = async (side, text) => {
    await page.locator(`#${side} .draft`).pressSequentially(text);
    await page.keyboard.press("Enter");
  };
  return { page, server: child, shows, type };
}

test("a Tamil message arrives, and a syllable shows its way down", async (t) => {
  const { page, shows } = await open(t);
  await page.click("#A .ready >> text=Tamil");
  await shows("#B .received", "வணக்கம், நலமா?");
  await shows("#B .indicator", "on");
  await shows("#B .script", "tamil");
  await page.click("#B .received span >> text=மா");
  await shows("#x-unicode", "U+0BAE U+0BBE");
  await shows("#x-iscii", "CC DA");
  await shows("#x-codes", "0C 1C 0D 1A");
});

test("a lost DDDD recovers, and the download passes as a scenario", async (t) => {
  const { page, shows, type } = await open(t);
  await page.click("#pause");
  for (let code = 0; code < 5; code++) await page.click("#from-B [data-fault=lose]");
  await page.click("#A [data-key=isscii83]");
  await type("A", "नमस्ते");
  await page.click("#pause");
  await shows("#B .received", "नमस्ते");
  assert.equal(await page.locator("#from-B .row.lost").count(), 5);

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.match(execFileSync(TELEX, ["sim", "run", await download.path()], { encoding: "utf8", timeout: 30_000 }), /1 passed/);
});

test("after a failed handshake, the next message asks again", async (t) => {
  const { page, shows, type } = await open(t);
  await page.click("#from-A [data-fault=cut]");
  await type("A", "भारत");
  await shows("#A .sent", "BHAARATA");
  await page.click("#from-A [data-fault=cut]");
  await type("A", "नमस्ते");
  await shows("#B .received", "नमस्ते");
});

test("an emoji is reported, and a new call empties the syllable panel", async (t) => {
  const { page, shows, type } = await open(t);
  await type("A", "क😀ख");
  await shows("#A .warning", "U+1F600");
  await page.click("#B .received span >> text=ख");
  await shows("#x-unicode", "U+0916");
  await page.click("#A >> text=Hang up");
  await shows("#B .mode", "cleared");
  await page.click("#A [data-key=call]");
  await page.locator("#explanation dl").waitFor({ state: "hidden" });
});

test("on a phone both papers are in sight, and the ladder's labels are legible and apart", async (t) => {
  const { page, shows } = await open(t, { viewport: { width: 360, height: 640 } });
  await page.click("#A .ready >> text=Malayalam");
  await page.click("text=Keys of B");
  await page.click("#B .ready >> text=Tamil");
  await shows("#A .received", "நலமா?");
  await shows("#B .received", "സുഖമാണോ?");
  for (const selector of ["#A .paper", "#B .paper", "#B .draft"]) {
    const { y, height } = await page.locator(selector).boundingBox();
    assert.ok(y >= 0 && y + height <= 640, `${selector} is at ${y}`);
  }
  const boxes = await page.locator("#ladder").evaluate((ladder) =>
    [...ladder.querySelectorAll("text")].map((text) => text.getBoundingClientRect().toJSON()),
  );
  assert.ok(boxes.length > 20 && boxes.every((box) => box.height >= 12));
  // A box is taller than the letters in it.
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 3 < b.bottom - 3 && b.top + 3 < a.bottom - 3;
  assert.deepEqual(boxes.filter((a, index) => boxes.slice(0, index).some((b) => meet(a, b))), []);
});

test("markup prints as text", async (t) => {
  const { page, shows, type } = await open(t);
  const markup = "क<script>document.title=1</script><img src=x>";
  await type("A", markup);
  await shows("#B .received", markup);
  assert.equal(await page.locator("main script, main img").count(), 0);
  assert.equal(await page.title(), "telex console");
});

test("the on-screen keyboard relabels itself, and ATR styles show", async (t) => {
  const { page, shows, type } = await open(t);
  await page.selectOption("#A .overlay", "inscript");
  await shows('#A [data-cap="k"]', "क");
  await page.selectOption("#A .own-script", "bengali");
  await shows('#A [data-cap="k"]', "ক");
  await page.click("#A [data-key=iscii]");
  await page.click("#A [data-attribute=bold]");
  await page.click('#A [data-cap="k"]');
  await type("A", "cn");
  await shows("#B .received", "কমল");
  await shows("#B .received .bold", "ক");
  await page.selectOption("#A .overlay", "kerala");
  await shows('#A [data-cap="k"]', "ക");
});

test("a shipped scenario plays to its end", async (t) => {
  const { page, shows } = await open(t);
  await page.selectOption("#scenario", "recovery-lost-ok");
  await shows("#notice", "(passed)");
  await shows("#ladder", "DDDD");
});

test("one machine operates a real line", async (t) => {
  const far = await listening(t, "listen", "tcp://:0", "--once", "--baud", "600");
  const { page, shows, type } = await open(t, { line: [far.address, "--baud", "600"] });
  let printed = "";
  far.child.stdout.setEncoding("utf8").on("data", (text) => (printed += text));
  await page.click("#A [data-key=call]");
  await shows("#A .mode", "ITA2");
  await type("A", "नमस्ते");
  await page.click("#A [data-key=wru]");
  // The first answerback is the one that the console asks for before it changes the mode.
  await page.locator("#A .note", { hasText: "answerback TELEX" }).nth(1).waitFor();
  await Promise.all([once(far.child, "close"), page.click("#A [data-key=clear]")]);
  assert.equal(printed, "नमस्ते\n");
});

test("hanging up on a real line says that text was not sent", async (t) => {
  const far = await listening(t, "listen", "tcp://:0", "--once");
  const { page, shows, type } = await open(t, { line: [far.address] });
  await page.click("#A [data-key=call]");
  await shows("#A .mode", "ITA2");
  await type("A", "THE QUICK BROWN FOX ".repeat(10));
  await page.click("#A [data-key=clear]");
  await page.locator("#A .note", { hasText: "before all that was typed had gone out" }).waitFor();
});

test("a quiet call on a real line is kept alive", async (t) => {
  const far = createServer().listen(0, "127.0.0.1");
  t.after(() => far.close());
  await once(far, "listening");
  const { page } = await open(t, { line: [`tcp://:${far.address().port}`] });
  const [[line]] = await Promise.all([once(far, "connection"), page.click("#A [data-key=call]")]);
  const [codes] = await once(line, "data", { signal: AbortSignal.timeout(20_000) }).finally(() => line.destroy());
  assert.deepEqual([...codes], [0]);
});

test("it fits a phone, and says when the server has gone", async (t) => {
  const { page, server, shows } = await open(t, { viewport: { width: 360, height: 740 } });
  await page.selectOption("#A .overlay", "inscript");
  await shows('#A [data-cap="k"]', "क");
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
  server.kill();
  await shows("#trouble", "gone away");
});

test("what is being typed outlasts the call, and goes out in the next", async (t) => {
  const { page, shows, type } = await open(t);
  const holds = (side, text) => page.waitForFunction(`document.querySelector("#${side} .draft").value === "${text}"`);
  await page.fill("#A .draft", "SEE YOU");
  await page.selectOption("#B .overlay", "inscript");
  await page.locator("#B .draft").pressSequentially("kc");
  await page.click("#B >> text=Hang up");
  await page.click("#A >> text=Hang up");
  await shows("#A .mode", "cleared");
  for (const [side, text] of [["A", "SEE YOU"], ["B", "कम"]]) {
    for (const button of [".send", "[data-key=verify]", "[data-attribute=bold]"]) {
      await page.click(`#${side} ${button}`);
      await shows("#notice", "cleared");
      await holds(side, text);
    }
  }
  await page.click("#A [data-key=call]");
  await page.click("#A .send");
  await shows("#B .received", /^SEE YOU$/);
  await holds("A", "");
  await type("B", "n");
  await shows("#A .received", /^कमल$/);
});

test("every scenario is in a group, and no group is long", async (t) => {
  const { page } = await open(t);
  const groups = await page.locator("#scenario optgroup").evaluateAll((groups) =>
    groups.map((group) => ({ label: group.label, names: [...group.children].map((option) => option.value) })),
  );
  const shipped = execFileSync(TELEX, ["sim", "run"], { encoding: "utf8", timeout: 30_000 });
  assert.equal(groups.flatMap(({ names }) => names).length, Number(/(\d+) passed/.exec(shipped)[1]));
  assert.deepEqual(groups.filter(({ label, names }) => label === "Others" || names.length > 25), []);
  assert.equal(groups.find(({ names }) => names.includes("recovery-lost-ok")).label, "Recovering from faults");
});

test("on a phone, held either way, every control is 44 px each way", async (t) => {
  for (const viewport of [{ width: 360, height: 640 }, { width: 844, height: 390 }]) {
    const { page, shows } = await open(t, { viewport, hasTouch: true });
    await page.selectOption("#A .overlay", "inscript");
    await shows('#A [data-cap="k"]', "क");
    const controls = await page.locator("button:visible, select:visible, input:visible").evaluateAll((controls) =>
      controls.map((control) => ({ name: control.textContent, ...control.getBoundingClientRect().toJSON() })),
    );
    assert.ok(controls.length > 80);
    assert.deepEqual(controls.filter(({ width, height, right }) => width < 44 || height < 44 || right > viewport.width), []);
  }
});
