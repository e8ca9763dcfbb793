import { make } from "./dom.js";

/** @typedef {{side: number, voice: string, text: string, joins?: boolean, mode?: string, styles?: string[]}} Print */

const MOST_LINES = 200;
const MOST_SYLLABLES = 240;

/** A roll of paper, whose syllables can be selected. */
export class Paper {
  /** @type {Map<string, HTMLElement>} The unfinished line of each voice. */
  #lines = new Map();

  /**
   * @param {HTMLElement} element
   * @param {(syllable: HTMLElement | null) => void} onSelect Also told when that syllable grows, or goes.
   */
  constructor(element, onSelect) {
    this.element = element;
    this.onSelect = onSelect;
    element.addEventListener("click", ({ target }) => this.#select(target));
    element.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      const all = [...element.querySelectorAll("span")].filter((span) => span.textContent?.trim());
      const current = all.findIndex((span) => span.classList.contains("selected"));
      this.#select(all.at(current < 0 ? -1 : (current + step) % all.length) ?? null);
    });
  }

  /**
   * @param {EventTarget | null} target
   * @returns {void}
   */
  #select(target) {
    if (!(target instanceof HTMLSpanElement)) return;
    document.querySelector(".paper .selected")?.classList.remove("selected");
    target.classList.add("selected");
    target.scrollIntoView({ block: "nearest" });
    this.onSelect(target);
  }

  /** @returns {void} */
  tearOff() {
    this.#remove([...this.element.children]);
    this.#lines.clear();
  }

  /**
   * @param {Element[]} lines
   * @returns {void}
   */
  #remove(lines) {
    if (lines.some((line) => line.querySelector(".selected"))) this.onSelect(null);
    lines.forEach((line) => line.remove());
  }

  /**
   * @param {Print[]} prints
   * @returns {void}
   */
  print(prints) {
    const { element } = this;
    if (prints.length === 0) return;
    const follows = element.scrollHeight - element.scrollTop - element.clientHeight < 40;
    prints.forEach((print) => this.#strike(print));
    this.#remove([...element.children].slice(0, -MOST_LINES));
    if (follows) element.scrollTop = element.scrollHeight;
  }

  /**
   * @param {Print} print
   * @returns {void}
   */
  #strike({ voice, text, joins, mode, styles = [] }) {
    let line = this.#lines.get(voice);
    const last = line?.lastElementChild;
    if (voice === "note" || voice === "warning") {
      this.element.append(make("p", voice, text));
      if (voice === "note") this.#lines.clear();
    } else if (joins && last instanceof HTMLElement) {
      last.textContent += text;
      if (last.classList.contains("selected")) this.onSelect(last);
    } else {
      if (!line?.isConnected || line.childElementCount >= MOST_SYLLABLES) {
        line = this.element.appendChild(make("p", voice));
        this.#lines.set(voice, line);
      }
      if (text === "\n") this.#lines.delete(voice);
      else line.appendChild(make("span", styles.join(" "), text)).dataset.mode = mode;
    }
  }
}
