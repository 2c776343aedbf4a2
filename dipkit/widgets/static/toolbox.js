// The buttons that open the canvas and choose what the pointer does on it.

/** @import { Editing, Request } from "./types.js" */
/** @import { Editor, Tool } from "./editor.js" */
import { button, html, setAvailable } from "./dom.js";

/** @type {Record<Tool, [string, string, string]>} Each one's name, and its use by pointer and by keys. */
const TOOLS = {
  move: [
    "Move",
    "Drag a dot. To move many, drag across empty space to select them, then drag the selection.",
    "Enter selects the nearest dot, or lets go. Shift+arrows select many. Arrows move them, Delete erases.",
  ],
  add: ["Add", "Click to add one point.", "Arrows aim, and Enter adds a point."],
  brush: ["Brush", "Drag to spray points.", "Arrows aim. Enter or Shift+arrows spray points."],
  erase: [
    "Erase",
    "Click a dot to erase it, or drag across many.",
    "Arrows aim. Enter erases the nearest dot, and Shift+arrows all on their way.",
  ],
  zoom: [
    "Zoom",
    "Drag across the canvas to zoom.",
    "Plus and minus zoom, < and > move, and 0 resets.",
  ],
};

export class Toolbox {
  /**
   * @param {Editor} editor
   * @param {(request: Request) => void} ask
   * @param {() => void} onChoice
   */
  constructor(editor, ask, onChoice) {
    this.editor = editor;
    this.open = button("Edit points", () => ask({ action: "edit", on: !editor.canvas }));
    /** It stands beside Undo: here, its coming would shift the canvas in the first drag. */
    this.reset = button("Reset data", () => ask({ action: "unedit" }));
    this.reset.title = "Back to the data as they were given";
    this.tools = Object.entries(TOOLS).map(([tool, [name, use]]) => {
      const element = button(name, () => {
        editor.tool = /** @type {Tool} */ (tool);
        onChoice();
      });
      Object.assign(element, { value: tool, title: use });
      return element;
    });
    this.choice = html("div", { class: "dipkit-choice" }, ...this.tools);
    this.element = html("div", { class: "dipkit-toolbox" }, this.choice, this.open);
  }

  /** @param {Editing} editing */
  show({ offered, obstacle, edited, canvas }) {
    this.open.hidden = !offered;
    this.open.ariaPressed = String(Boolean(canvas));
    this.open.title = obstacle || "Add, drag, brush or erase points, and watch the method answer";
    setAvailable(this.open, !obstacle);
    this.reset.hidden = !edited;
    this.choice.hidden = !canvas;
    for (const tool of this.tools) tool.ariaPressed = String(tool.value === this.editor.tool);
  }

  /** @param {boolean} byKeys */
  hint(byKeys) {
    return this.editor.canvas ? TOOLS[this.editor.tool][byKeys ? 2 : 1] : "";
  }
}
