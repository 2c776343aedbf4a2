// Finding the item under the pointer, and putting it into words.

/** @import { DecodedMark, Panel } from "./types.js" */
/** @import { Scale } from "./axes.js" */
import { boxOf } from "./marks.js";

const HOVER_REACH = 12;

/**
 * How far each item is from the pointer, in pixels. Areas count as a little away, so that a point
 * or a line on top of one wins.
 * @param {DecodedMark} mark
 * @param {Scale} x
 * @param {Scale} y
 * @param {number} px
 * @param {number} py
 */
function distances(mark, x, y, px, py) {
  if (mark.at.x) {
    if (mark.filled || (["text", "icons"].includes(mark.kind) && !mark.tips.length)) return [];
    return mark.at.x.map((v, i) => Math.hypot(x.toPixel(v) - px, y.toPixel(mark.at.y[i]) - py));
  }
  if (mark.kind === "segments" && !mark.tips.length) return [];
  return mark.at.x0.map((_, i) => {
    const box = boxOf(mark, i, x, y);
    const dx = Math.max(box.x - px, px - box.x - box.width, 0);
    const dy = Math.max(box.y - py, py - box.y - box.height, 0);
    return Math.hypot(dx, dy) / 2 + (mark.kind === "span" ? HOVER_REACH - 2 : HOVER_REACH / 2);
  });
}

/**
 * @param {DecodedMark[]} marks
 * @param {Scale} x
 * @param {Scale} y
 * @param {number} px
 * @param {number} py
 */
export function itemAt(marks, x, y, px, py) {
  let [best, found] = [HOVER_REACH, /** @type {{mark: DecodedMark, item: number} | null} */ (null)];
  for (const mark of marks) {
    for (const [item, distance] of distances(mark, x, y, px, py).entries()) {
      if (distance <= best) [best, found] = [distance, { mark, item }];
    }
  }
  return found;
}

/**
 * @param {Panel} panel
 * @param {DecodedMark} mark
 * @param {number} i
 * @param {Scale} x
 * @param {Scale} y
 */
export function describeItem(panel, mark, i, x, y) {
  if (mark.tips.length) return mark.tips[i];
  const { at } = mark;
  const xName = panel.x.label.split("  (")[0] || "x";
  const across = at.x ? [at.x[i]] : [...new Set([at.x0[i], at.x1[i]])];
  const lines = [mark.label, `${xName}: ${across.map((value) => x.format(value)).join(" to ")}`];
  if (at.y || at.y0) {
    lines.push(`${panel.y.label || "y"}: ${y.format(at.y ? at.y[i] : at.y1[i] - at.y0[i])}`);
  }
  return lines.filter(Boolean).join("\n");
}
