// The pointer on a plot: hovering, picking, answering, and dragging to zoom.

/** @import { Limits } from "./types.js" */
/** @import { PanelView } from "./panel.js" */
import { html } from "./dom.js";
import { describeItem, itemAt } from "./hover.js";
import { LEAST_DRAG, zoomByDrag, zoomsUpright } from "./zooming.js";

export class Pointer {
  /** @param {PanelView} view */
  constructor(view) {
    this.view = view;
    this.band = html("div", { class: "dipkit-band", hidden: true });
    this.tip = html("div", { class: "dipkit-tip", hidden: true });
    /** @type {Limits | null} */
    this.start = null;
    const { area } = view;
    area.append(this.band, this.tip);
    area.addEventListener("pointerdown", (event) => this.press(event));
    area.addEventListener("pointermove", (event) => this.move(event));
    area.addEventListener("pointerup", (event) => this.release(event));
    area.addEventListener("pointerleave", () => this.forget());
    area.addEventListener("pointercancel", () => this.forget());
    area.addEventListener("dblclick", () => this.isEditing || view.context.zoom(null));
  }

  /** Whether the editor has the pointer here. */
  get isEditing() {
    return Boolean(this.view.context.editor?.claims(this.view));
  }

  /** For a new panel. */
  prepare() {
    const { area, context } = this.view;
    area.classList.toggle("dipkit-asked", Boolean(context.guess?.claims(this.view)));
    area.classList.toggle("dipkit-canvas", this.isEditing);
    area.classList.remove("dipkit-pickable");
    this.tip.hidden = true;
  }

  /**
   * @param {PointerEvent} event
   * @returns {Limits} In the plot's pixels.
   */
  locate(event) {
    const [box, { zoom }] = [this.view.area.getBoundingClientRect(), this.view];
    return [(event.clientX - box.left) / zoom, (event.clientY - box.top) / zoom];
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button !== 0 || this.isEditing) return;
    this.start = this.locate(event);
    this.view.area.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  move(event) {
    const [{ view, start }, at] = [this, this.locate(event)];
    const { guess } = view.context;
    this.tip.hidden = true;
    if (start && guess?.claims(view)) guess.point(view, start, at, false);
    else if (start) this.showBand(start, at);
    else if (!this.isEditing) this.hover(at);
  }

  /**
   * @param {Limits} start
   * @param {Limits} end
   */
  showBand(start, end) {
    const { zoom, y } = this.view;
    const [y0, y1] = zoomsUpright(this.view, start, end) ? [start[1], end[1]] : y.pixels;
    Object.assign(this.band.style, {
      left: `${Math.min(end[0], start[0]) * zoom}px`,
      width: `${Math.abs(end[0] - start[0]) * zoom}px`,
      top: `${Math.min(y0, y1) * zoom}px`,
      height: `${Math.abs(y1 - y0) * zoom}px`,
    });
    this.band.hidden = false;
  }

  /** @param {Limits} at */
  hover([px, py]) {
    const { area, marks, panel, x, y, zoom } = this.view;
    const found = itemAt(marks, x, y, px, py);
    area.classList.toggle("dipkit-pickable", Boolean(found?.mark.picks?.length));
    if (!found || !panel) return;
    this.tip.hidden = false;
    this.tip.textContent = describeItem(panel, found.mark, found.item, x, y);
    const left = Math.min(px * zoom + 12, area.clientWidth - this.tip.offsetWidth);
    this.tip.style.left = `${Math.max(0, left)}px`;
    this.tip.style.top = `${py * zoom - this.tip.offsetHeight - 8}px`;
  }

  /** @param {PointerEvent} event */
  release(event) {
    const [{ view, start }, end] = [this, this.locate(event)];
    const { context } = view;
    this.forget();
    if (!start) return;
    if (context.guess?.claims(view)) return context.guess.point(view, start, end, true);
    if (Math.abs(end[0] - start[0]) >= LEAST_DRAG || zoomsUpright(view, start, end)) {
      const zoom = zoomByDrag(view, start, end);
      if (Object.keys(zoom).length) context.zoom(zoom);
      return;
    }
    const found = itemAt(view.pickable(), view.x, view.y, ...end);
    if (found?.mark.picks) context.pick(found.mark.picking, found.mark.picks[found.item]);
  }

  forget() {
    this.start = null;
    this.band.hidden = this.tip.hidden = true;
  }
}
