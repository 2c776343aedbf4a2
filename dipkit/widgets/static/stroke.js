// One gesture on the canvas: the request that it makes (widgets/edits.py), and what it shows at once.

/** @import { Limits, Request } from "./types.js" */
/** @import { Scale } from "./axes.js" */
import { uniqueName } from "./link.js";

/** @typedef {"move" | "select" | "add" | "brush" | "erase"} Action */
/**
 * Dots in data units. `gone` and `come` are where the kernel's picture is not yet up to date.
 * @typedef {Record<"dots" | "selected" | "gone" | "come", Limits[]>} Dots
 */

export const REACH = 10; // of the pointer, in pixels. It is also the spread of the brush.
const SPACING = { brush: 6, erase: 4 };

export class Stroke {
  /**
   * @param {Action} action
   * @param {Limits} start In pixels. For a move, the dot that is held.
   * @param {{x: Scale, y: Scale}} scales They stay as they are now, whatever the picture does.
   * @param {Dots} before
   * @param {{isFlat: boolean, movesSelection?: boolean}} options `isFlat` is for one feature.
   */
  constructor(action, start, { x, y }, before, { isFlat, movesSelection = false }) {
    this.action = action;
    this.scales = [x, y];
    this.before = before;
    this.isFlat = isFlat;
    this.movesSelection = movesSelection;
    this.gesture = uniqueName();
    this.start = this.end = start;
    this.path = [start];
  }

  /** @param {Limits} end In pixels. */
  extend(end) {
    this.end = end;
    if (this.action !== "brush" && this.action !== "erase") return;
    const [last, spacing] = [this.path[this.path.length - 1], SPACING[this.action]];
    const length = Math.hypot(end[0] - last[0], end[1] - last[1]);
    for (let gone = spacing; gone <= length; gone += spacing) {
      const [px, py] = last.map((from, i) => from + ((end[i] - from) * gone) / length);
      if (this.scales[0].contains(px) && this.scales[1].contains(py)) this.path.push([px, py]);
    }
  }

  /**
   * @param {Limits} pixels
   * @returns {Limits}
   */
  valueAt([px, py]) {
    return [this.scales[0].toValue(px), this.scales[1].toValue(py)];
  }

  /** How far a move has gone, in data units. */
  get shift() {
    const [dx, dy] = this.scales.map((scale, i) =>
      scale.rounded((this.end[i] - this.start[i]) / scale.factor),
    );
    return [dx, this.isFlat ? 0 : dy];
  }

  /**
   * @param {boolean} hurried Whether the gesture goes on.
   * @returns {Request}
   */
  request(hurried) {
    const { action, gesture, scales } = this;
    const path = (action === "add" ? [this.end] : this.path).map((at) => this.valueAt(at));
    const reach = scales.map((scale) => REACH / Math.abs(scale.factor));
    const request = { action, gesture, hurried, path, reach };
    if (action === "move") return { ...request, by: this.shift, selection: this.movesSelection };
    if (action === "add")
      return { ...request, path: [path[0].map((v, i) => scales[i].rounded(v))] };
    const isBox = action === "select" && String(this.start) !== String(this.end);
    return isBox ? { ...request, box: [path[0], this.valueAt(this.end)] } : request;
  }

  /** @returns {Dots} The dots as this stroke leaves them. */
  after() {
    const { action, before } = this;
    if (action === "select") return before;
    const dot = nearest(before.dots, this.start, this.scales, REACH);
    const clicked = dot ? [dot] : [];
    let [gone, come] = /** @type {Limits[][]} */ ([[], []]);
    if (action === "move") {
      const [dx, dy] = this.shift;
      gone = this.movesSelection ? before.selected : clicked;
      come = gone.map(([x, y]) => [x + dx, y + dy]);
    } else if (action === "erase") {
      const [x, y] = this.scales;
      const isSwept = (/** @type {Limits} */ dot) =>
        this.path.some(
          ([px, py]) => Math.hypot(x.toPixel(dot[0]) - px, y.toPixel(dot[1]) - py) < REACH,
        );
      gone = this.path.length > 1 ? before.dots.filter(isSwept) : clicked;
    } else come = (action === "add" ? [this.end] : this.path).map((at) => this.valueAt(at));
    const left = new Set(gone.map(String));
    const staying = (/** @type {Limits[]} */ dots) => dots.filter((dot) => !left.has(String(dot)));
    return {
      dots: [...staying(before.dots), ...come],
      selected: action === "move" ? come : [],
      gone: [...before.gone, ...gone],
      come: [...staying(before.come), ...come],
    };
  }
}

/**
 * The dot nearest to a place, if it is within reach.
 * @param {Limits[]} dots
 * @param {Limits} at In pixels.
 * @param {Scale[]} scales
 * @param {number} reach In pixels.
 */
export function nearest(dots, [px, py], [x, y], reach) {
  let [least, found] = [reach, /** @type {Limits | undefined} */ (undefined)];
  for (const dot of dots) {
    const distance = Math.hypot(x.toPixel(dot[0]) - px, y.toPixel(dot[1]) - py);
    if (distance <= least) [least, found] = [distance, dot];
  }
  return found;
}
