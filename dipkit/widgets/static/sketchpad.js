// The sketchpad: a canvas that is always open, with files to load and an axis to turn.

/** @import { BaseFrame, Control, Limits, Model } from "./types.js" */
import { Controls } from "./controls.js";
import { button, html, setText } from "./dom.js";
import { hosted } from "./host.js";
import { uniqueName } from "./link.js";
import { Shell } from "./shell.js";

/**
 * @typedef {object} SketchParts
 * @property {string} notes
 * @property {string} problem Why the last file could not be read.
 * @property {Control[]} controls
 * @property {number} angle
 * @property {Record<"centre" | "handle" | "units", Limits> | null} axis Null in one dimension.
 * @property {number} maxUpload
 */
/** @typedef {BaseFrame & SketchParts} SketchFrame */

const KNOB_REACH = 16;

/** @extends {Shell<SketchFrame>} */
class Sketchpad extends Shell {
  /** @param {Model} model */
  constructor(model) {
    super(model, "dipkit-sketchpad");
    this.editor.tool = "brush";
    this.controls = new Controls((request) => this.go(request));
    this.angle = html("input", { type: "range", min: 0, max: 179 });
    this.turning = "";
    this.angle.addEventListener("input", () => this.turn(this.angle.valueAsNumber, true));
    this.angle.addEventListener("change", () => this.turn(this.angle.valueAsNumber, false));
    this.angleLabel = html("label", {}, "Axis angle", this.angle);
    const file = html("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx", hidden: true });
    file.addEventListener("change", () => this.load(file));
    this.notes = html("p", { class: "dipkit-notes" });
    const save = button("Save table", () => this.go({ action: "save" }));
    save.title = "Save your table, with the clusters that TailoredDip finds in what is tested";
    const corner = html(
      "div",
      { class: "dipkit-corner" },
      this.toolbox.element,
      button("Clear", () => this.go({ action: "clear" })),
      button("Load a table", () => file.click()),
      file,
      save,
      this.fullScreen,
    );
    this.parts.append(
      html("div", { class: "dipkit-top" }, this.title, corner),
      html("div", { class: "dipkit-settings" }, this.controls.element, this.angleLabel),
      this.notice,
      html("div", { class: "dipkit-narration" }, this.text, this.notes),
      this.scene.element,
      this.footer,
    );
    this.focusGroups.add(corner, this.controls.element, this.footer);
    this.watchTheKnob();
  }

  /** @param {SketchFrame} frame */
  paintOwn(frame) {
    setText(this.notes, frame.notes);
    this.warn(this.link.trouble);
    this.controls.show(frame.controls);
    this.angleLabel.hidden = !frame.axis;
    if (!this.turning) this.angle.value = String(frame.angle);
  }

  /** @param {string} message */
  warn(message) {
    super.warn(message || this.frame.problem);
  }

  /**
   * @param {number} value In degrees.
   * @param {boolean} hurried Whether the hand goes on.
   */
  turn(value, hurried) {
    const gesture = this.turning || uniqueName();
    this.turning = hurried ? gesture : "";
    this.go({ action: "angle", value, gesture, hurried });
  }

  /** The knob takes the pointer before any tool does. */
  watchTheKnob() {
    const scene = this.scene.element;
    /** @type {(event: PointerEvent, hurried: boolean) => void} */
    const turnTowards = (event, hurried) => {
      const [[canvas], { axis }] = [this.scene.views, this.frame];
      if (!axis) return;
      const at = canvas.pointer.locate(event);
      const [across, up] = [canvas.x, canvas.y].map(
        (scale, i) => (scale.toValue(at[i]) - axis.centre[i]) / axis.units[i],
      );
      this.turn(Math.round((Math.atan2(up, across) * 180) / Math.PI), hurried);
    };
    /** @param {PointerEvent} event */
    const press = (event) => {
      const [[{ x, y, pointer }], { axis }] = [this.scene.views, this.frame];
      if (!axis || event.button !== 0) return;
      const [px, py] = pointer.locate(event);
      if (Math.hypot(x.toPixel(axis.handle[0]) - px, y.toPixel(axis.handle[1]) - py) > KNOB_REACH)
        return;
      event.stopPropagation();
      scene.setPointerCapture(event.pointerId);
      turnTowards(event, true);
    };
    scene.addEventListener("pointerdown", press, true);
    scene.addEventListener("pointermove", (event) => this.turning && turnTowards(event, true));
    scene.addEventListener(
      "lostpointercapture",
      (event) => this.turning && turnTowards(event, false),
    );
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
}

export default hosted((model) => new Sketchpad(model));
