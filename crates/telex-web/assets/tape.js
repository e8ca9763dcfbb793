import { make } from "./dom.js";

/** @typedef {{side: number, at: number, code?: number, fault?: string}} Punch */

const LONGEST = 64;

/**
 * One row of holes. The small feed hole runs between the second and the third.
 * @param {number} code
 * @returns {HTMLElement}
 */
export function holes(code) {
  const row = make("span", "row");
  for (let bit = 0; bit < 5; bit++) {
    if (bit === 2) row.append(make("i", "feed"));
    row.append(make("i", (code >> bit) & 1 ? "hole" : ""));
  }
  return row;
}

/**
 * Punches a code, or marks the one that a fault struck.
 * @param {HTMLElement} tape
 * @param {Punch} punch
 * @returns {void}
 */
export function punchTape(tape, { at, code, fault }) {
  if (code === undefined) {
    tape.querySelector(`[data-at="${at}"]`)?.classList.add(fault === "lose" ? "lost" : "damaged");
    return;
  }
  const row = holes(code);
  row.dataset.at = String(at);
  tape.prepend(row);
  while (tape.childElementCount > LONGEST) tape.lastElementChild?.remove();
}
