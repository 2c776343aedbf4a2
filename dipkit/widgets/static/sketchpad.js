// The sketchpad. The kernel holds the points and draws them; this turns gestures into requests.

/** @import { Limits, Model, Tab } from "./types.js" */
import { button, html, setAvailable, widgetRoot } from "./dom.js";
import { Glossary } from "./glossary.js";
import { Link } from "./link.js";
import { MenuView } from "./menu.js";
import { frameOf } from "./packing.js";
import { SceneView } from "./scene.js";
import { hidingTheStill } from "./still.js";

/**
 * @typedef {object} SketchFrame
 * @property {string} text
 * @property {string} notes
 * @property {Tab[]} tabs
 * @property {number} dimensions
 * @property {number} angle
 * @property {Limits} centre
 * @property {Limits} handle
 * @property {string[]} columns
 * @property {number[]} chosen
 * @property {boolean} canUndo
 * @property {number} maxUpload
 */

const DAB_SPACING = 6;
const KNOB_REACH = 16;

class Sketchpad {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    this.notice = html("p", { class: "dipkit-notice", role: "alert", hidden: true });
    this.link = new Link(model, () => {
      this.warn(this.link.trouble);
      this.element.dataset.busy = String(this.link.busy);
    });
    const ask = this.link.ask.bind(this.link);
    this.dimensions = new MenuView("Dimensions", (i) =>
      ask({ action: "dimensions", dimensions: i + 1 }),
    );
    this.columns = ["Across", "Up"].map(
      (name, axis) => new MenuView(name, (column) => ask({ action: "column", axis, column })),
    );
    this.angle = html("input", { type: "range", min: 0, max: 179 });
    this.angle.addEventListener("input", () =>
      ask({ action: "angle", angle: this.angle.valueAsNumber }),
    );
    this.angleLabel = html("label", {}, "Axis angle", this.angle);
    this.undo = button("Undo", () => ask({ action: "undo" }));
    const file = html("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx", hidden: true });
    file.addEventListener("change", () => this.load(file));
    this.text = html("p", { role: "status" });
    this.notes = html("p", { class: "dipkit-notes" });
    this.glossary = new Glossary(model.get("_glossary"));
    this.scene = new SceneView({ zoom: () => {}, pick: () => {}, glossary: this.glossary });
    const controls = [
      this.dimensions.element,
      ...this.columns.map((menu) => menu.element),
      this.angleLabel,
      this.undo,
      button("Clear", () => ask({ action: "clear" })),
      button("Load a table", () => file.click()),
      file,
    ];
    this.element = widgetRoot(
      html(
        "div",
        { class: "dipkit-top" },
        html("div", { class: "dipkit-title" }, "Sketchpad"),
        html("div", { class: "dipkit-settings" }, ...controls),
      ),
      this.notice,
      html("div", { class: "dipkit-narration" }, this.text, this.notes),
      this.scene.element,
    );
    this.element.classList.add("dipkit-sketchpad");
    this.glossary.watch(this.element);
    this.element.setAttribute("aria-label", "Sketchpad");
    this.element.addEventListener("keydown", (event) => {
      if (event.key !== "z" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      ask({ action: "undo" });
    });
    /** @type {{stroke: number, last: Limits | null, turning: boolean} | null} */
    this.gesture = null;
    this.scene.element.addEventListener("pointerdown", (event) => this.press(event));
    this.scene.element.addEventListener("pointermove", (event) => this.drag(event));
    for (const name of ["pointerup", "pointercancel"]) {
      this.scene.element.addEventListener(name, () => {
        this.gesture = null;
      });
    }
    this.show = this.show.bind(this);
    model.on("change:_frame", this.show);
  }

  /** @returns {SketchFrame} */
  get frame() {
    return frameOf(this.model);
  }

  show() {
    const { frame } = this;
    this.text.replaceChildren(...this.glossary.marked(frame.text));
    this.notes.textContent = frame.notes;
    this.dimensions.show(["1", "2"], frame.dimensions - 1);
    for (const [axis, menu] of this.columns.entries()) {
      menu.show(frame.columns, frame.chosen[axis]);
      menu.element.hidden = !frame.columns.length || axis >= frame.dimensions;
    }
    this.angleLabel.hidden = frame.dimensions < 2;
    if (!this.link.waiting) this.angle.value = String(frame.angle);
    setAvailable(this.undo, frame.canUndo);
    this.scene.show(frame.tabs);
  }

  /** @param {string} message */
  warn(message) {
    this.notice.textContent = message;
    this.notice.hidden = !message;
  }

  /** @param {HTMLInputElement} input */
  async load(input) {
    const file = input.files?.[0];
    input.value = ""; // so that the same file can be chosen again once it is mended
    if (!file) return;
    if (file.size > this.frame.maxUpload) {
      const limit = `${this.frame.maxUpload / 2 ** 20} MiB`;
      this.warn(
        `${file.name} is over the limit of ${limit} for uploads. Read it with dk.read_table.`,
      );
    } else this.link.ask({ action: "load", name: file.name }, [await file.arrayBuffer()]);
  }

  /** @param {PointerEvent} event */
  press(event) {
    const canvas = this.scene.views[0];
    if (event.button !== 0 || !canvas.area.contains(/** @type {Node} */ (event.target))) return;
    const [px, py] = canvas.locate(event);
    const { handle, dimensions, columns } = this.frame;
    const onKnob =
      Math.hypot(canvas.x.toPixel(handle[0]) - px, canvas.y.toPixel(handle[1]) - py) < KNOB_REACH;
    const turning = dimensions === 2 && (onKnob || columns.length > 0);
    if (turning || !columns.length) this.gesture = { stroke: Math.random(), last: null, turning };
    this.drag(event);
  }

  /** @param {PointerEvent} event */
  drag(event) {
    const { gesture } = this;
    if (!gesture) return;
    const { x, y } = this.scene.views[0];
    const [px, py] = this.scene.views[0].locate(event);
    const at = [x.toValue(px), y.toValue(py)];
    if (gesture.turning) {
      const [across, up] = [x, y].map(
        ({ limits }, i) => (at[i] - this.frame.centre[i]) / (limits[1] - limits[0]),
      );
      this.link.ask({ action: "angle", angle: (Math.atan2(up, across) * 180) / Math.PI });
      return;
    }
    const inside = [x, y].every(({ limits }, i) => at[i] >= limits[0] && at[i] <= limits[1]);
    if (
      !inside ||
      (gesture.last && Math.hypot(px - gesture.last[0], py - gesture.last[1]) < DAB_SPACING)
    )
      return;
    gesture.last = [px, py];
    this.link.ask({ action: "draw", stroke: gesture.stroke, at: [at] });
  }

  close() {
    this.link.close();
    this.scene.close();
    this.model.off("change:_frame", this.show);
  }
}

export default {
  /** @param {{model: Model, el: HTMLElement}} context */
  render({ model, el }) {
    const pad = new Sketchpad(model);
    el.classList.add("dipkit-host");
    el.append(pad.element, hidingTheStill(model));
    pad.show();
    return () => pad.close();
  },
};
