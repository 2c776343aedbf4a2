// One panel: its title, legend and plot.

/** @import { DecodedMark, Panel, Zoom } from "./types.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Glossary } from "./glossary.js" */
/** @import { Guess } from "./guess.js" */
/** @import { Pose } from "./motion.js" */
import { bottomMargin, drawAxes, leftMargin, RIGHT_MARGIN, Scale } from "./axes.js";
import { html, setAttributes, svg } from "./dom.js";
import { decodeMark, drawMark, drawSwatch } from "./marks.js";
import { Motion, measureAlike } from "./motion.js";
import { Pointer } from "./pointer.js";
import { changeDetector, haveSameContents, updateChildren } from "./reuse.js";

/**
 * @typedef {object} PanelContext
 * @property {(zoom: Zoom | null) => void} zoom
 * @property {(what: string, pick: number) => void} pick
 * @property {(name: string) => void} [showTab]
 * @property {Glossary} glossary
 * @property {Pick<Guess, "claims" | "point" | "overlay">} [guess]
 * @property {Editor} [editor]
 */

export class PanelView {
  /** @param {PanelContext} context */
  constructor(context) {
    this.context = context;
    this.zoom = 1;
    this.size = [0, 0];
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
    this.area = html("div", { class: "dipkit-plot" }, this.plot);
    this.element = html("figure", { class: "dipkit-panel" }, this.header, this.area);
    /** @type {Panel | null} */
    this.panel = null;
    /** @type {DecodedMark[]} */
    this.marks = [];
    this.x = this.y = new Scale([0, 1], [0, 1]);
    this.motion = new Motion((pose, isMoving) => this.paint(pose, isMoving));
    this.pointer = new Pointer(this);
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
    const old = this.panel;
    if (!old || !measureAlike(old.x, panel.x) || !measureAlike(old.y, panel.y))
      this.motion.pose = null;
    this.panel = panel;
    this.element.classList.toggle("dipkit-to-scale", panel.equal);
    this.pointer.prepare();
    this.showLegend(panel);
  }

  /** Each label, with a swatch for up to three of its colours. */
  legend() {
    /** @type {Map<string, DecodedMark[]>} */
    const named = new Map();
    for (const mark of this.marks.filter((mark) => mark.label)) {
      const alike = named.get(mark.label) ?? [];
      if (alike.length < 3 && alike.every((other) => other.color !== mark.color)) alike.push(mark);
      named.set(mark.label, alike);
    }
    return [...named].map(([label, marks]) => ({ label, swatches: marks.map(drawSwatch) }));
  }

  /** @param {Panel} panel */
  showLegend(panel) {
    const marked = (/** @type {string} */ text) => this.context.glossary.marked(text);
    const [entries, [pickable]] = [this.legend(), this.pickable()];
    const invitation = pickable ? ` (click a ${pickable.picking})` : "";
    const looks = entries.map(({ label, swatches }) => [
      label,
      ...swatches.map((s) => s.outerHTML),
    ]);
    if (!this.changed.legend(panel.title, invitation, looks)) return;
    this.header.replaceChildren(
      html("b", {}, ...marked(panel.title), html("i", {}, invitation)),
      ...entries.map(({ label, swatches }) => html("span", {}, ...swatches, ...marked(label))),
    );
    this.plot.setAttribute(
      "aria-label",
      [panel.title, ...entries.map(({ label }) => label)].join(", "),
    );
  }

  /**
   * @param {number} zoom Screen pixels per pixel of the plot.
   * @returns {(moving: boolean) => void} What draws at the measured size. Measuring all first saves layouts.
   */
  measure(zoom) {
    const { clientWidth: width, clientHeight: height } = this.area;
    this.zoom = zoom;
    return (moving) => this.draw(width / zoom, height / zoom, moving);
  }

  /**
   * @param {number} width
   * @param {number} height
   * @param {boolean} [moving]
   */
  draw(width, height, moving = false) {
    const { panel } = this;
    if (!panel) return;
    const left = leftMargin(panel.y);
    const [right, top, bottom] = [width - RIGHT_MARGIN, 4, height - bottomMargin(panel.x)];
    if (right - left < 10 || bottom - top < 10) {
      this.motion.stop();
      return this.plot.replaceChildren();
    }
    this.x = new Scale(panel.x.limits, [left, right]);
    this.y = new Scale(panel.y.limits, [bottom, top]);
    if (panel.equal) {
      const factor = Math.min(Math.abs(this.x.factor), Math.abs(this.y.factor));
      [this.x, this.y] = [this.x.widened(factor), this.y.widened(factor)];
    }
    this.size = [width, height];
    this.motion.go({ x: this.x.limits, y: this.y.limits, marks: this.marks }, moving);
    this.drawOverlay();
  }

  /**
   * @param {Pose} pose
   * @param {boolean} isMoving
   */
  paint(pose, isMoving) {
    const { panel } = this;
    if (!panel) return;
    const [x, y] = [new Scale(pose.x, this.x.pixels), new Scale(pose.y, this.y.pixels)];
    const [[left, right], [bottom, top], [width, height]] = [x.pixels, y.pixels, this.size];
    this.element.toggleAttribute("data-moving", isMoving);
    const scales = [x, y, width, height];
    if (this.changed.scales(scales)) {
      const box = { x: left, y: top, width: right - left, height: bottom - top };
      setAttributes(this.clipped, { ...box, viewBox: Object.values(box).join(" ") });
      setAttributes(this.border, box);
      this.plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
      this.drawn = new WeakMap();
    }
    const lettering = [panel.x, panel.y].map((axis) => [axis.label, axis.ticks]);
    if (this.changed.axes(scales, lettering)) this.axes = drawAxes(panel.x, panel.y, x, y);
    const groups = pose.marks.map((mark) => {
      const group = this.drawn.get(mark) ?? drawMark(mark, x, y);
      this.drawn.set(mark, group);
      return group;
    });
    const isFramed = panel.equal && panel.x.ticks?.length === 0;
    updateChildren(this.clipped, isFramed ? [this.border, ...groups] : groups);
    updateChildren(this.plot, [this.axes, this.clipped, this.overlay]);
  }

  drawOverlay() {
    const { guess, editor } = this.context;
    this.overlay.replaceChildren(...(guess?.overlay(this) ?? []), ...(editor?.overlay(this) ?? []));
  }

  pickable() {
    return this.marks.filter((mark) => mark.picks?.length);
  }

  close() {
    this.motion.stop();
  }
}
