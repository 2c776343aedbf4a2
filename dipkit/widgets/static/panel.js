// One panel: its title, legend and plot, with hovering, picking and drag-to-zoom.

/** @import { DecodedMark, Limits, Panel, Zoom } from "./types.js" */
/** @import { Glossary } from "./glossary.js" */
/** @import { Guess } from "./guess.js" */
import { bottomMargin, drawAxes, leftMargin, RIGHT_MARGIN, Scale } from "./axes.js";
import { html, setAttributes, svg } from "./dom.js";
import { describeItem, itemAt } from "./hover.js";
import { decodeMark, drawMark, drawSwatch } from "./marks.js";
import { changeDetector, haveSameContents, updateChildren } from "./reuse.js";

/**
 * @typedef {object} PanelContext
 * @property {(zoom: Zoom | null) => void} zoom
 * @property {(what: string, pick: number) => void} pick
 * @property {Glossary} glossary
 * @property {Guess} [guess]
 */

const LEAST_DRAG = 6;

export class PanelView {
  /** @param {PanelContext} context */
  constructor(context) {
    this.context = context;
    this.zoom = 1;
    this.overlay = svg("g", { class: "dipkit-overlay" });
    this.axes = svg("g");
    // An inner svg clips its contents without a document-wide id.
    this.clipped = svg("svg");
    this.border = svg("rect", { class: "dipkit-border" });
    /** @type {WeakMap<DecodedMark, SVGElement>} The marks as drawn at the present scales. */
    this.drawn = new WeakMap();
    this.changed = { legend: changeDetector(), scales: changeDetector(), axes: changeDetector() };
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
    this.area.addEventListener("dblclick", () => context.zoom(null));
    this.plot.addEventListener("keydown", (event) => this.pickByKey(event));
    this.picked = -1;
  }

  /**
   * Take a new panel. `draw` follows, once all panels have their size.
   * @param {Panel} panel
   */
  prepare(panel) {
    /** @type {unknown[]} */
    const unclaimed = [...(this.panel?.marks ?? [])];
    this.marks = panel.marks.map((mark) => {
      const before = unclaimed.findIndex((other) => haveSameContents(mark, other));
      if (before < 0) return decodeMark(mark);
      unclaimed[before] = null;
      return this.marks[before];
    });
    this.panel = panel;
    const isAsked = Boolean(this.context.guess?.claims(this));
    this.area.classList.toggle("dipkit-zoomable", Boolean(panel.x.link));
    this.area.classList.toggle("dipkit-asked", isAsked);
    this.area.classList.remove("dipkit-pickable");
    this.tip.hidden = true;
    this.showLegend(panel);
  }

  /** @param {Panel} panel */
  showLegend(panel) {
    /** @type {Map<string, DecodedMark[]>} Up to three colours for each label. */
    const named = new Map();
    for (const mark of this.marks.filter((mark) => mark.label)) {
      const alike = named.get(mark.label) ?? [];
      if (alike.length < 3 && alike.every((other) => other.color !== mark.color)) alike.push(mark);
      named.set(mark.label, alike);
    }
    const explained = new Set();
    const marked = (/** @type {string} */ text) => this.context.glossary.marked(text, explained);
    const pickable = this.picks().length > 0;
    const invitation = pickable ? ` (click a ${this.pickable()[0].picking})` : "";
    const entries = [...named].map(([label, marks]) => ({
      label,
      swatches: marks.map(drawSwatch),
    }));
    const looks = entries.map(({ label, swatches }) => [
      label,
      ...swatches.map((s) => s.outerHTML),
    ]);
    if (!this.changed.legend(panel.title, invitation, looks)) return;
    this.header.replaceChildren(
      html("b", {}, ...marked(panel.title), html("i", {}, invitation)),
      ...entries.map(({ label, swatches }) => html("span", {}, ...swatches, ...marked(label))),
    );
    const hint = pickable ? ". Up and down arrows choose an item" : "";
    this.plot.setAttribute("aria-label", `${[panel.title, ...named.keys()].join(", ")}${hint}`);
    if (pickable) this.plot.setAttribute("tabindex", "0");
    else this.plot.removeAttribute("tabindex");
  }

  /**
   * @param {number} zoom Screen pixels per pixel of the plot.
   * @returns {() => void} What draws at the measured size. Measuring all first saves layouts.
   */
  measure(zoom) {
    const { clientWidth: width, clientHeight: height } = this.area;
    this.zoom = zoom;
    return () => this.draw(width / zoom, height / zoom);
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  draw(width, height) {
    const { panel } = this;
    if (!panel) return;
    const left = leftMargin(panel.y);
    const [right, top, bottom] = [width - RIGHT_MARGIN, 4, height - bottomMargin(panel.x)];
    if (right - left < 10 || bottom - top < 10) return this.plot.replaceChildren();
    this.x = new Scale(panel.x.limits, [left, right]);
    this.y = new Scale(panel.y.limits, [bottom, top]);
    if (panel.equal) {
      const factor = Math.min(Math.abs(this.x.factor), Math.abs(this.y.factor));
      [this.x, this.y] = [this.x.widened(factor), this.y.widened(factor)];
    }
    const scales = [this.x, this.y, width, height];
    if (this.changed.scales(scales)) {
      const box = { x: left, y: top, width: right - left, height: bottom - top };
      setAttributes(this.clipped, { ...box, viewBox: Object.values(box).join(" ") });
      setAttributes(this.border, box);
      this.plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
      this.drawn = new WeakMap();
    }
    const lettering = [panel.x, panel.y].map((axis) => [axis.label, axis.ticks]);
    if (this.changed.axes(scales, lettering))
      this.axes = drawAxes(panel.x, panel.y, this.x, this.y);
    const groups = this.marks.map((mark) => {
      const group = this.drawn.get(mark) ?? drawMark(mark, this.x, this.y);
      this.drawn.set(mark, group);
      return group;
    });
    const isFramed = panel.equal && panel.x.ticks?.length === 0;
    updateChildren(this.clipped, isFramed ? [this.border, ...groups] : groups);
    updateChildren(this.plot, [this.axes, this.clipped, this.overlay]);
    this.drawOverlay();
  }

  drawOverlay() {
    this.overlay.replaceChildren(...(this.context.guess?.overlay(this) ?? []));
  }

  pickable() {
    return this.marks.filter((mark) => mark.picks?.length);
  }

  picks() {
    return [...new Set(this.pickable().flatMap((mark) => mark.picks ?? []))];
  }

  /** @param {KeyboardEvent} event */
  pickByKey(event) {
    const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    event.stopPropagation();
    const picks = this.picks();
    this.picked = picks.at((picks.indexOf(this.picked) + direction) % picks.length) ?? -1;
    if (picks.length) this.context.pick(this.pickable()[0].picking, this.picked);
  }

  /**
   * @param {PointerEvent} event
   * @returns {Limits}
   */
  locate(event) {
    const box = this.area.getBoundingClientRect();
    return [(event.clientX - box.left) / this.zoom, (event.clientY - box.top) / this.zoom];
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
    const { guess } = this.context;
    if (this.dragStart && guess?.claims(this)) {
      this.tip.hidden = true;
      return guess.point(this, this.dragStart, [px, py], false);
    }
    if (this.dragStart && this.panel.x.link) {
      const [y0, y1] = this.panel.y.link ? [this.dragStart[1], py] : this.y.pixels;
      Object.assign(this.brush.style, {
        left: `${Math.min(px, this.dragStart[0]) * this.zoom}px`,
        width: `${Math.abs(px - this.dragStart[0]) * this.zoom}px`,
        top: `${Math.min(y0, y1) * this.zoom}px`,
        height: `${Math.abs(y1 - y0) * this.zoom}px`,
      });
      [this.brush.hidden, this.tip.hidden] = [false, true];
      return;
    }
    const found = itemAt(this.marks, this.x, this.y, px, py);
    this.tip.hidden = !found;
    this.area.classList.toggle("dipkit-pickable", Boolean(found?.mark.picks?.length));
    if (!found) return;
    this.tip.textContent = describeItem(this.panel, found.mark, found.item, this.x, this.y);
    this.tip.style.left = `${Math.max(0, Math.min(px * this.zoom + 12, this.area.clientWidth - this.tip.offsetWidth))}px`;
    this.tip.style.top = `${py * this.zoom - this.tip.offsetHeight - 8}px`;
  }

  /** @param {PointerEvent} event */
  release(event) {
    const [start, end, panel] = [this.dragStart, this.locate(event), this.panel];
    this.forgetPointer();
    if (!start || !panel) return;
    if (this.context.guess?.claims(this)) return this.context.guess.point(this, start, end, true);
    if (Math.abs(end[0] - start[0]) < LEAST_DRAG) {
      const found = itemAt(this.pickable(), this.x, this.y, ...end);
      if (!found?.mark.picks) return;
      this.picked = found.mark.picks[found.item];
      this.context.pick(found.mark.picking, this.picked);
      return;
    }
    /** @type {Zoom} */
    const zoom = {};
    for (const [i, axis] of [panel.x, panel.y].entries()) {
      const [a, b] = [start[i], end[i]].map((pixel) => [this.x, this.y][i].toValue(pixel));
      const resolvable = Math.abs(b - a) > 1e-11 * Math.abs(a);
      if (axis.link && resolvable) zoom[axis.link] = [Math.min(a, b), Math.max(a, b)];
    }
    if (Object.keys(zoom).length) this.context.zoom(zoom);
  }

  forgetPointer() {
    this.dragStart = null;
    this.brush.hidden = this.tip.hidden = true;
  }
}
