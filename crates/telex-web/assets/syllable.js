import { find, hex, make, setText } from "./dom.js";
import { holes } from "./tape.js";

/**
 * @typedef {{text: string, mode: string, latin: string, unicode: number[], iscii: number[], isscii: number[],
 *   codes: number[]}} Explanation
 */

/** @type {Record<string, string>} */
export const MODE_NAMES = { ita2: "ITA2", isscii83: "ISSCII-83", iscii: "ISCII" };

/**
 * Shows the selected syllable's way down, or the hint if there is none.
 * @param {Explanation | null} explanation
 * @returns {void}
 */
export function explain(explanation) {
  // The syllable may have left the paper while the server was being asked.
  const shown = document.querySelector(".paper .selected") && explanation;
  find(document, "#explanation .hint", HTMLElement).hidden = shown !== null;
  find(document, "#explanation dl", HTMLElement).hidden = shown === null;
  if (shown === null) return;
  const { text, mode, latin, unicode, iscii, isscii, codes } = shown;
  /** @type {(values: number[]) => string} */
  const bytes = (values) => values.map((value) => hex(value)).join(" ");
  find(document, "#x-text", HTMLElement).replaceChildren(text, make("small", "", latin === text ? "" : latin));
  setText(document, "#x-unicode", unicode.map((value) => `U+${hex(value, 4)}`).join(" "));
  setText(document, "#x-iscii", bytes(iscii));
  setText(document, "#x-isscii", bytes(isscii));
  setText(document, "#x-codes-title", mode === "ita2" ? "ITA2 codes" : `Nibbles of ${MODE_NAMES[mode]}`);
  setText(document, "#x-codes", bytes(codes));
  find(document, "#x-holes", HTMLElement).replaceChildren(...codes.map(holes));
}
