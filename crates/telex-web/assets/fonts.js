/** The script of each Unicode block from U+0900 on. */
const BLOCKS = ["Devanagari", "Bengali", "Gurmukhi", "Gujarati", "Odia", "Tamil", "Telugu", "Kannada", "Malayalam"];

/** @type {Set<number>} */
const checked = new Set();

/**
 * @param {number} codePoint
 * @returns {string}
 */
function picture(codePoint) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 40, height: 40 });
  const context = canvas.getContext("2d");
  if (!context) return String(codePoint);
  context.font = "28px sans-serif";
  context.fillText(String.fromCodePoint(codePoint), 2, 30);
  return canvas.toDataURL();
}

/**
 * The scripts in `text` that no font can draw. Each is reported once.
 * @param {string} text
 * @returns {string[]}
 */
export function missingFonts(text) {
  const missing = [];
  for (const character of text) {
    const block = ((character.codePointAt(0) ?? 0) - 0x900) >> 7;
    if (!BLOCKS[block] || checked.has(block)) continue;
    checked.add(block);
    // With no font, ka and ma are the same empty box.
    const start = 0x900 + 0x80 * block;
    if (picture(start + 0x15) === picture(start + 0x2e)) missing.push(BLOCKS[block]);
  }
  return missing;
}
