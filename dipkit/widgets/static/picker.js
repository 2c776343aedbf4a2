// Answering an exercise on its picture. The text field holds the answer, and the pointer writes to it.

/** @import { Limits } from "./types.js" */
/** @import { PanelView } from "./panel.js" */
import { svg } from "./dom.js";
import { LEAST_DRAG } from "./zooming.js";

/**
 * What kind of answer a move wants: one of the `options`, `count` values from `among`, or a number.
 * @typedef {{how: string, options: string[], among: number[], count: number, isPlace: boolean}} Form
 */

export class Picker {
  /**
   * @param {HTMLInputElement} field
   * @param {() => void} onChange
   */
  constructor(field, onChange) {
    this.field = field;
    this.onChange = onChange;
    /** @type {Form | null} */
    this.form = null;
  }

  /** The numbers that the field holds. */
  get chosen() {
    const words = this.form?.isPlace
      ? [this.field.value.replace(",", ".")]
      : (this.field.value.match(/[\d.]+/g) ?? []);
    return words.map(Number.parseFloat).filter(Number.isFinite);
  }

  claims() {
    return Boolean(this.form?.isPlace || this.form?.among.length);
  }

  /**
   * A click takes or drops the nearest dot, and a drag takes a range.
   * @param {PanelView} view
   * @param {Limits} start In pixels.
   * @param {Limits} end
   * @param {boolean} released
   */
  point(view, start, end, released) {
    if (!this.form) return;
    const { among, count, isPlace } = this.form;
    const [from, to] = [start, end].map(([px, py]) => {
      const distances = among.map((value, i) =>
        Math.hypot(view.x.toPixel(value) - px, (view.y.toPixel(i + 1) - py) / 4),
      );
      return among[distances.indexOf(Math.min(...distances))];
    });
    let values;
    if (isPlace) values = [Number(view.x.toValue(end[0]).toFixed(1))];
    else if (count === 2 && Math.abs(end[0] - start[0]) >= LEAST_DRAG) values = [from, to];
    else if (!released) return;
    else if (this.chosen.includes(to)) values = this.chosen.filter((value) => value !== to);
    else values = [...(count && this.chosen.length >= count ? [] : this.chosen), to];
    this.field.value = values.toSorted((a, b) => a - b).join(", ");
    if (released) this.field.focus({ preventScroll: true });
    this.onChange();
  }

  /**
   * @param {PanelView} view
   * @returns {SVGElement[]}
   */
  overlay({ x, y }) {
    const { among = [], isPlace = false } = this.form ?? {};
    return this.chosen.flatMap((value) => {
      const [cx, rank] = [x.toPixel(value), among.indexOf(value) + 1];
      const d = `M${cx} ${y.pixels[0]}V${y.pixels[1]}`;
      /** @type {SVGElement} */
      const shape = isPlace
        ? svg("path", { class: "dipkit-guess", d })
        : svg("circle", { cx, cy: y.toPixel(rank), r: 7 });
      return isPlace || rank ? [shape] : [];
    });
  }
}
