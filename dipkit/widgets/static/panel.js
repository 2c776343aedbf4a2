// One panel: its title, legend and plot, with hovering, picking and drag-to-zoom.

/** @import { DecodedMark, Limits, Panel, Zoom } from "./types.js" */
import { drawAxes, isBlank, leftMargin, Scale } from "./axes.js";
import { html, keepHeight, svg } from "./dom.js";
import { describeItem, itemAt } from "./hover.js";
import { decodeMark, drawMark, drawSwatch } from "./marks.js";

/** @typedef {{zoom: (zoom: Zoom | null) => void, pick: (pick: number) => void}} PanelHandlers */

const LEAST_DRAG = 6;

export class PanelView {
  /** @param {PanelHandlers} handlers */
  constructor(handlers) {
    this.handlers = handlers;
    this.header = html("figcaption");
    this.plot = svg("svg", { role: "img" });
    this.brush = html("div", { class: "dipkit-brush", hidden: true });
    this.tip = html("div", { class: "dipkit-tip", hidden: true });
    this.area = html("div", { class: "dipkit-plot" }, this.plot, this.brush, this.tip);
    this.element = html("figure", { class: "dipkit-panel" }, this.header, this.area);
    /** @type {Panel | null} */
    this.panel = null;
    /** @type {DecodedMark[]} */
    this.marks = [];
    /** @type {Limits | null} */
    this.dragStart = null;
    this.x = this.y = new Scale([0, 1], [0, 1]);
    this.area.addEventListener("pointerdown", (event) => this.press(event));
    this.area.addEventListener("pointermove", (event) => this.move(event));
    this.area.addEventListener("pointerup", (event) => this.release(event));
    this.area.addEventListener("pointerleave", () => this.forgetPointer());
    this.area.addEventListener("pointercancel", () => this.forgetPointer());
    this.area.addEventListener("dblclick", () => handlers.zoom(null));
    this.plot.addEventListener("keydown", (event) => this.pickByKey(event));
    this.picked = -1;
  }

  /**
   * Take a new panel and reserve its room. `draw` follows, once all panels have their size.
   * @param {Panel} panel
   * @param {number} height
   */
  prepare(panel, height) {
    this.panel = panel;
    this.marks = panel.marks.map(decodeMark);
    this.element.style.flex = `${panel.width} 1 ${Math.min(panel.width, 1) * 200}px`;
    this.area.style.height = `${height}px`;
    this.area.classList.toggle("dipkit-zoomable", Boolean(panel.x.link));
    const named = new Map();
    for (const mark of this.marks) {
      if (mark.label && !named.has(mark.label)) named.set(mark.label, mark);
    }
    this.header.replaceChildren(
      html("b", {}, panel.title),
      ...[...named].map(([label, mark]) => html("span", {}, drawSwatch(mark), label)),
    );
    const pickable = this.picks().length > 0;
    if (pickable) this.header.firstElementChild?.append(": click one");
    const hint = pickable ? ". Up and down arrows choose an item" : "";
    this.plot.setAttribute("aria-label", `${[panel.title, ...named.keys()].join(", ")}${hint}`);
    if (pickable) this.plot.setAttribute("tabindex", "0");
    else this.plot.removeAttribute("tabindex");
    this.tip.hidden = true;
  }

  /** @returns {() => void} What draws at the measured size. Measuring all first saves layouts. */
  measure() {
    const { clientWidth: width, clientHeight: height } = this.area;
    keepHeight(this.header);
    return () => this.draw(width, height);
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  draw(width, height) {
    const { panel } = this;
    if (!panel || width < 80) return;
    const left = leftMargin(panel.y);
    const [right, top, bottom] = [width - 10, 5, height - (isBlank(panel.x) ? 5 : 34)];
    this.x = new Scale(panel.x.limits, [left, right]);
    this.y = new Scale(panel.y.limits, [bottom, top]);
    if (panel.equal) {
      const factor = Math.min(Math.abs(this.x.factor), Math.abs(this.y.factor));
      [this.x, this.y] = [this.x.widened(factor), this.y.widened(factor)];
    }
    // An inner svg clips its contents without a document-wide id.
    const box = { x: left, y: top, width: right - left, height: bottom - top };
    const clipped = svg("svg", { ...box, viewBox: Object.values(box).join(" ") });
    clipped.append(...this.marks.map((mark) => drawMark(mark, this.x, this.y)));
    this.plot.replaceChildren(drawAxes(panel.x, panel.y, this.x, this.y), clipped);
  }

  picks() {
    return [...new Set(this.marks.flatMap((mark) => mark.picks ?? []))];
  }

  /** @param {KeyboardEvent} event */
  pickByKey(event) {
    const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    event.stopPropagation();
    const picks = this.picks();
    this.picked = picks.at((picks.indexOf(this.picked) + direction) % picks.length) ?? -1;
    this.handlers.pick(this.picked);
  }

  /**
   * @param {PointerEvent} event
   * @returns {Limits}
   */
  locate(event) {
    const box = this.area.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button !== 0) return;
    this.dragStart = this.locate(event);
    this.area.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  move(event) {
    const [px, py] = this.locate(event);
    if (!this.panel) return;
    if (this.dragStart && this.panel.x.link) {
      const [y0, y1] = this.panel.y.link ? [this.dragStart[1], py] : this.y.pixels;
      Object.assign(this.brush.style, {
        left: `${Math.min(px, this.dragStart[0])}px`,
        width: `${Math.abs(px - this.dragStart[0])}px`,
        top: `${Math.min(y0, y1)}px`,
        height: `${Math.abs(y1 - y0)}px`,
      });
      [this.brush.hidden, this.tip.hidden] = [false, true];
      return;
    }
    const found = itemAt(this.marks, this.x, this.y, px, py);
    this.tip.hidden = !found;
    this.area.classList.toggle("dipkit-pickable", Boolean(found?.mark.picks?.length));
    if (!found) return;
    this.tip.textContent = describeItem(this.panel, found.mark, found.item, this.x, this.y);
    this.tip.style.left = `${Math.max(0, Math.min(px + 12, this.area.clientWidth - this.tip.offsetWidth))}px`;
    this.tip.style.top = `${py - this.tip.offsetHeight - 8}px`;
  }

  /** @param {PointerEvent} event */
  release(event) {
    const [start, end, panel] = [this.dragStart, this.locate(event), this.panel];
    this.forgetPointer();
    if (!start || !panel) return;
    if (Math.abs(end[0] - start[0]) < LEAST_DRAG) {
      const pickable = this.marks.filter((mark) => mark.picks?.length);
      const found = itemAt(pickable, this.x, this.y, ...end);
      if (!found?.mark.picks) return;
      this.picked = found.mark.picks[found.item];
      this.handlers.pick(this.picked);
      return;
    }
    /** @type {Zoom} */
    const zoom = {};
    for (const [i, axis] of [panel.x, panel.y].entries()) {
      const [a, b] = [start[i], end[i]].map((pixel) => [this.x, this.y][i].toValue(pixel));
      const resolvable = Math.abs(b - a) > 1e-11 * Math.abs(a);
      if (axis.link && resolvable) zoom[axis.link] = [Math.min(a, b), Math.max(a, b)];
    }
    if (Object.keys(zoom).length) this.handlers.zoom(zoom);
  }

  forgetPointer() {
    this.dragStart = null;
    this.brush.hidden = this.tip.hidden = true;
  }
}
