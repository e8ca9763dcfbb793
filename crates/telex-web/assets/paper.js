import { make } from "./dom.js";

/** @typedef {{side: number, voice: string, text: string, joins?: boolean, mode?: string, styles?: string[]}} Print */

const MOST_LINES = 200;
const MOST_SYLLABLES = 240;

/** A roll of paper, whose syllables can be selected. */
export class Paper {
  /** @type {HTMLElement | null} The unfinished line. */
  #line = null;

  /**
   * @param {HTMLElement} element
   * @param {(text: string, mode: string) => void} onSelect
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
    this.onSelect(target.textContent ?? "", target.dataset.mode ?? "ita2");
  }

  /** @returns {void} */
  tearOff() {
    this.element.replaceChildren();
    this.#line = null;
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
    while (element.childElementCount > MOST_LINES) element.firstElementChild?.remove();
    if (follows) element.scrollTop = element.scrollHeight;
  }

  /**
   * @param {Print} print
   * @returns {void}
   */
  #strike({ voice, text, joins, mode, styles = [] }) {
    if (voice === "note") {
      this.element.append(make("p", voice, text));
      this.#line = null;
    } else if (joins && this.#line?.lastElementChild) {
      this.#line.lastElementChild.textContent += text;
    } else {
      if (this.#line?.className !== voice || this.#line.childElementCount >= MOST_SYLLABLES) {
        this.#line = this.element.appendChild(make("p", voice));
      }
      if (text === "\n") this.#line = null;
      else this.#line.appendChild(make("span", styles.join(" "), text)).dataset.mode = mode;
    }
  }
}
