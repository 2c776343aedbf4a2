// Unpacking a recorded run. widgets/export.py writes it.

/** @import { Frame, Question, Tab, Zoom } from "./types.js" */
import { withBuffers } from "./packing.js";

/**
 * A question, its solution, and how the step's frame differs while it is open and once answered.
 * @typedef {object} Asked
 * @property {Question} question
 * @property {string} hint
 * @property {number[]} truth
 * @property {number} slack
 * @property {Partial<Frame>} open
 * @property {Partial<Frame>} answered
 */
/** @typedef {{depth: number, shown: Frame, asked: {practice?: Asked, decisions?: Asked}}} Recorded */
/**
 * @typedef {object} Recording
 * @property {string} title
 * @property {string[]} code
 * @property {number[]} numbers
 * @property {string} doubt
 * @property {string} note
 * @property {boolean} detail
 * @property {boolean} quiz
 * @property {boolean} practice
 * @property {Record<string, string>} glossary
 * @property {number} index
 * @property {Zoom} zoom
 * @property {string} tab
 * @property {Tab[] | null} opening The first step on show, as it was zoomed and clicked.
 * @property {Recorded[]} records
 */

/**
 * @param {string} base64
 * @returns {Promise<Recording>}
 */
export async function unpack(base64) {
  const zipped = new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
  const bytes = await new Response(
    zipped.stream().pipeThrough(new DecompressionStream("gzip")),
  ).arrayBuffer();
  const end = 4 + new DataView(bytes).getUint32(0, true);
  const parsed = JSON.parse(new TextDecoder().decode(bytes.slice(4, end)));
  return withBuffers(parsed, new DataView(bytes, end), (value) => {
    if (value?.levels) {
      const level = (/** @type {number} */ i) =>
        value.low + value.step * value.levels.getUint16(2 * i, true);
      return float64View(Array.from({ length: value.levels.byteLength / 2 }, (_, i) => level(i)));
    }
    return Array.isArray(value?.values) ? float64View(value.values) : value;
  });
}

/** @param {number[]} values */
function float64View(values) {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  for (const [i, value] of values.entries()) view.setFloat64(8 * i, value, true);
  return view;
}
