import { find, make, setText, template } from "./dom.js";
import { Paper } from "./paper.js";
import { MODE_NAMES, explain } from "./syllable.js";

/**
 * @typedef {{kind: string, identity?: string, mode?: string, script?: string, indicator?: string,
 *   cleared?: boolean, timer?: {name: string, left: number} | null}} State
 * @typedef {{side: string, keys: string, draft: string, layers: {key: string, label: string}[][][]}} Keyboard
 * @typedef {{text: string, keys: string}} Draft
 * @typedef {(request: Record<string, unknown>) => void} Ask
 */

/** Each ready message: its language, its text and what it says. */
const READY = [
  ["Hindi", "नमस्ते, आप कैसे हैं?", "Hello, how are you?"],
  ["Tamil", "வணக்கம், நலமா?", "Hello, are you well?"],
  ["Bengali", "শুভ সকাল, কেমন আছেন?", "Good morning, how are you?"],
  ["Malayalam", "നമസ്കാരം, സുഖമാണോ?", "Hello, are you well?"],
  ["Punjabi", "ਜੀ ਆਇਆਂ ਨੂੰ", "Welcome"],
  ["English", "ARRIVING TUESDAY 0930", "Plain ITA2"],
];

/** One teleprinter: its dials, paper and keys. */
export class Machine {
  /** The keystrokes behind the draft, while an overlay is in use. */
  #keys = "";
  #shifted = false;
  /** @type {Keyboard["layers"]} */
  #layers = [];
  /** Enter was pressed, and the draft is sent when the server has read the last key. */
  #sending = false;
  #caps = "";

  /**
   * @param {string} side
   * @param {Ask} ask
   */
  constructor(side, ask) {
    this.side = side;
    this.ask = ask;
    this.root = find(document, `#${side}`, HTMLElement);
    this.root.append(template("machine"));
    this.draft = find(this.root, ".draft", HTMLInputElement);
    this.overlay = find(this.root, ".overlay", HTMLSelectElement);
    this.script = find(this.root, ".own-script", HTMLSelectElement);
    this.kind = find(this.root, ".kind", HTMLSelectElement);
    this.board = find(this.root, ".board", HTMLElement);
    this.paper = new Paper(find(this.root, ".paper", HTMLElement), (syllable) => {
      if (syllable === null) explain(null);
      else ask({ do: "explain", text: syllable.textContent, mode: syllable.dataset.mode, script: this.script.value });
    });

    for (const [language, text, meaning] of READY) {
      const button = Object.assign(make("button", "", language), { title: `${text} (${meaning})` });
      button.addEventListener("click", () => this.#press({ key: "text", text: `${text}\n` }));
      find(this.root, ".ready", HTMLElement).append(button);
    }
    this.root.addEventListener("click", ({ target }) => {
      const button = target instanceof Element && target.closest("button");
      if (button) this.#click(button.dataset);
    });
    this.kind.addEventListener("change", () => ask({ do: "machine", side, kind: this.kind.value }));
    for (const select of [this.overlay, this.script]) {
      select.addEventListener("change", () => {
        this.board.hidden = this.overlay.value === "system";
        this.#type("");
      });
    }
    this.draft.addEventListener("beforeinput", (event) => {
      if (this.board.hidden || event.inputType === "insertLineBreak") return;
      event.preventDefault();
      this.#type(event.inputType.startsWith("delete") ? "\b" : (event.data ?? ""));
    });
    find(this.root, "form", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      this.#sending = !this.board.hidden;
      if (this.#sending) this.#type("");
      else this.#send("\n");
    });
  }

  /**
   * @param {Record<string, unknown>} key
   * @returns {void}
   */
  #press(key) {
    this.ask({ do: "key", side: this.side, ...key });
  }

  /**
   * @param {string} ending
   * @returns {void}
   */
  #send(ending) {
    this.#pressWithDraft({ key: "text", text: this.draft.value + ending });
  }

  /**
   * Empties the draft. It travels with the request, and comes back if that is refused.
   * @param {Record<string, unknown>} key
   * @returns {void}
   */
  #pressWithDraft(key) {
    this.#press({ ...key, draft: { text: this.draft.value, keys: this.#keys } });
    this.draft.value = this.#keys = "";
  }

  /**
   * Puts a draft that was not sent before whatever has been typed since.
   * @param {Draft} draft
   * @returns {void}
   */
  restore({ text, keys }) {
    [this.draft.value, this.#keys] = [text + this.draft.value, keys + this.#keys];
    if (!this.board.hidden) this.#type("");
  }

  /**
   * @param {DOMStringMap} data
   * @returns {void}
   */
  #click({ key, attribute, cap }) {
    if (key === "call") this.ask({ do: "call" });
    else if (key === "iscii" || key === "isscii83") this.#press({ key: "enter", mode: key, script: this.script.value });
    else if (key === "verify") {
      const retries = Number(find(this.root, ".retries", HTMLSelectElement).value);
      this.#pressWithDraft({ key, text: `${this.draft.value}\n`, retries });
    } else if (key) this.#press({ key });
    else if (attribute) {
      this.#send("");
      this.#press({ key: "toggle", attribute });
    } else if (cap) {
      this.#shifted = cap === "shift" && !this.#shifted;
      this.#type(cap === "shift" ? "" : cap);
    }
  }

  /**
   * Adds keystrokes, and has the server say what they all spell.
   * @param {string} keys
   * @returns {void}
   */
  #type(keys) {
    this.#keys = keys === "\b" ? this.#keys.slice(0, -1) : (this.#keys + keys).slice(0, this.draft.maxLength);
    const { side, overlay, script } = this;
    this.ask({ do: "keyboard", side, overlay: overlay.value, script: script.value, keys: this.#keys });
  }

  /**
   * @param {Keyboard} keyboard
   * @returns {void}
   */
  relabel({ layers, keys, draft }) {
    if (this.board.hidden || keys !== this.#keys) return;
    [this.#layers, this.draft.value] = [layers, draft];
    if (this.#sending) this.#send("\n");
    this.#sending = false;
    const extras = [{ key: "shift", label: "Shift" }, { key: " ", label: "Space" }, { key: "\b", label: "Delete" }];
    const rows = [...this.#layers[Number(this.#shifted)], extras];
    if (this.#caps === (this.#caps = JSON.stringify(rows))) return;
    if (this.board.childElementCount === 0) {
      for (const row of rows) this.board.appendChild(make("div")).append(...row.map(() => make("button")));
    }
    // The same buttons get new labels, so the one that has the focus keeps it.
    const buttons = this.board.querySelectorAll("button");
    rows.flat().forEach(({ key, label }, index) => {
      buttons[index].textContent = /^\p{M}/u.test(label) ? `◌${label}` : label;
      buttons[index].dataset.cap = key;
      buttons[index].classList.remove("wide");
      buttons[index].classList.toggle("wide", buttons[index].scrollWidth > buttons[index].clientWidth);
    });
    find(this.board, '[data-cap="shift"]', HTMLElement).ariaPressed = String(this.#shifted);
  }

  /**
   * @param {State} state
   * @param {string} absent What to call the machine if it is not emulated.
   * @returns {void}
   */
  show({ kind, identity, mode, script, indicator = "off", cleared, timer }, absent) {
    setText(this.root, "h2", `${this.side} · ${identity ?? absent}`);
    setText(this.root, ".indicator", indicator);
    setText(this.root, ".mode", cleared ? "cleared" : (MODE_NAMES[mode ?? ""] ?? "–"));
    setText(this.root, ".script", script && mode !== "ita2" ? script : "–");
    setText(this.root, ".timer-name", timer?.name ?? "Timer");
    setText(this.root, ".timer", timer ? `${timer.left.toFixed(1)} s` : "–");
    this.root.dataset.indicator = indicator;
    if (document.activeElement !== this.kind) this.kind.value = kind;
  }
}
