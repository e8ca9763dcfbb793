import { find, make, setText, template } from "./dom.js";
import { missingFonts } from "./fonts.js";
import { Machine } from "./machine.js";
import { explain } from "./syllable.js";
import { punchTape } from "./tape.js";

/**
 * @typedef {{line: string | null, scenarios: {name: string, title: string}[], scripts: string[]}} Hello
 * @typedef {{time: number, baud: string, new: boolean, paused?: boolean, cut?: boolean[], ladder: string | null,
 *   scenario?: {name: string, verdict: string | null} | null, machines: import("./machine.js").State[],
 *   prints: import("./paper.js").Print[], punches: import("./tape.js").Punch[]}} Frame
 */

const SIDES = ["A", "B"];
/**
 * The scenarios' groups. Each takes the names that match, and that no earlier one has taken.
 * @type {[string, RegExp][]}
 */
const GROUPS = [
  ["Whole messages", /^(message|verify)-/],
  ["ISSCII-83, clause by clause (H-2)", /^h2-/],
  ["ISCII, clause by clause (H-3, H-4)", /^h[34]-/],
  ["Recovering from faults", /^recovery-/],
  ["Lines and speeds", /^(line|speed|wire)-/],
  ["Answerbacks", /^answerback-/],
  ["Meeting other machines", /^meeting-/],
  ["Text that looks like a signal", /^text-/],
  ["What the standard asks of any machine", /^standard-/],
  ["Others", /^/],
];
const socket = new WebSocket(`ws://${location.host}/socket`);
const machines = SIDES.map((side) => new Machine(side, ask));
const directions = SIDES.map(addDirection);
const pause = find(document, "#pause", HTMLElement);
const scenarios = find(document, "#scenario", HTMLSelectElement);
const baud = find(document, "#baud", HTMLSelectElement);
/** @type {string | null} */
let realLine = null;

/** @type {import("./machine.js").Ask} */
function ask(request) {
  if (request.do !== "keyboard") announce("#notice", "");
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

/**
 * @param {string} selector
 * @param {string} text
 * @returns {void}
 */
function announce(selector, text) {
  setText(document, selector, text);
  find(document, selector, HTMLElement).hidden = !text;
}

/**
 * @param {string} text
 * @returns {void}
 */
function checkFonts(text) {
  for (const script of missingFonts(text)) {
    announce("#trouble", `This browser has no font for ${script}, so it shows boxes. Install Noto Sans ${script}.`);
  }
}

/**
 * Adds the tape and the fault keys for what `side` sends.
 * @param {string} side
 * @param {number} index
 * @returns {HTMLElement}
 */
function addDirection(side, index) {
  const direction = find(template("direction"), ".direction", HTMLElement);
  setText(direction, "h3", index === 0 ? "A → B" : "A ← B");
  direction.id = `from-${side}`;
  find(direction, ".faults", HTMLElement).ariaLabel = `Faults on the line from ${side}`;
  direction.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    ask({ do: "fault", side, fault: target.ariaPressed === "true" ? "heal" : target.dataset.fault });
  });
  return find(document, ".tapes", HTMLElement).appendChild(direction);
}

/**
 * @param {Hello} hello
 * @returns {void}
 */
function greet({ line, scenarios: shipped, scripts }) {
  realLine = line;
  document.body.classList.toggle("real", line !== null);
  const groups = GROUPS.map(([label]) => Object.assign(make("optgroup"), { label }));
  for (const { name, title } of shipped) {
    groups[GROUPS.findIndex(([, pattern]) => pattern.test(name))].append(Object.assign(new Option(name, name), { title }));
  }
  scenarios.append(...groups.filter((group) => group.hasChildNodes()));
  machines.forEach((machine) => machine.script.append(...scripts.map((script) => new Option(script))));
  if (line === null) return;
  machines.forEach((machine) => (machine.kind.disabled = true));
  announce("#notice", `Press Call to ring ${line}.`);
}

/**
 * @param {Frame} frame
 * @returns {void}
 */
function draw(frame) {
  setText(document, "#clock", `${frame.time.toFixed(2)} s`);
  pause.ariaPressed = String(frame.paused);
  machines.forEach((machine, side) => {
    const tape = find(directions[side], ".tape", HTMLElement);
    if (frame.new) {
      machine.paper.tearOff();
      tape.replaceChildren();
    }
    machine.show(frame.machines[side], realLine === null ? "played by the script" : ["no call", realLine][side]);
    machine.paper.print(frame.prints.filter((print) => print.side === side));
    frame.punches.filter((punch) => punch.side === side).forEach((punch) => punchTape(tape, punch));
    find(directions[side], "[data-fault=cut]", HTMLElement).ariaPressed = String(frame.cut?.[side]);
  });
  checkFonts(frame.prints.map((print) => print.text).join(""));
  if (frame.new) {
    if (![...baud.options].some((option) => option.value === frame.baud)) baud.append(new Option(frame.baud));
    [baud.value, scenarios.value] = [frame.baud, frame.scenario?.name ?? ""];
  }
  if (frame.scenario) announce("#notice", `${scenarios.selectedOptions[0]?.title} (${frame.scenario.verdict ?? "running"})`);
  if (frame.ladder) {
    // The server escapes every word in it, and the page's policy would run no script there.
    const ladder = find(document, "#ladder", HTMLElement);
    const follows = ladder.scrollHeight - ladder.scrollTop - ladder.clientHeight < 60;
    ladder.replaceChildren(new DOMParser().parseFromString(frame.ladder, "image/svg+xml").documentElement);
    if (follows) ladder.scrollTop = ladder.scrollHeight;
  }
}

/**
 * @param {{name: string, text: string}} file
 * @returns {void}
 */
function save({ name, text }) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  Object.assign(make("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

let farewell = "The telex server has gone away. Start it again, then reload this page.";
socket.addEventListener("message", ({ data }) => {
  const message = JSON.parse(data);
  if (message.is === "frame") draw(message);
  else if (message.is === "hello") greet(message);
  else if (message.is === "explanation") explain(message);
  else if (message.is === "file") save(message);
  else if (message.is === "notice") {
    announce("#notice", message.text);
    if (message.refused?.draft) machines[SIDES.indexOf(message.refused.side)].restore(message.refused.draft);
  } else if (message.is === "refusal") farewell = message.text;
  else if (message.is === "keyboard") {
    machines[SIDES.indexOf(message.side)].relabel(message);
    checkFonts(JSON.stringify(message.layers));
  }
});
socket.addEventListener("close", () => {
  announce("#trouble", farewell);
  document.querySelectorAll("button, select, input").forEach((control) => control.setAttribute("disabled", ""));
});

const speed = find(document, "#speed", HTMLSelectElement);
speed.addEventListener("change", () => ask({ do: "speed", times: Number(speed.value) }));
baud.addEventListener("change", () => ask({ do: "baud", baud: baud.value }));
scenarios.addEventListener("change", () => ask(scenarios.value ? { do: "scenario", name: scenarios.value } : { do: "call" }));
pause.addEventListener("click", () => ask({ do: "pause", paused: pause.ariaPressed !== "true" }));
find(document, "#step", HTMLElement).addEventListener("click", () => ask({ do: "step" }));
find(document, "#download", HTMLElement).addEventListener("click", () => ask({ do: "download" }));
find(document, "#operated", HTMLElement).addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  document.body.dataset.operated = target.value;
  document.querySelectorAll("#operated button").forEach((button) => (button.ariaPressed = String(button === target)));
});
