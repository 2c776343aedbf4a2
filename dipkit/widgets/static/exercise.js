// The exercise: a move to make, the data to make it on, and how each move went.

/** @import { BaseFrame, Model } from "./types.js" */
/** @import { Form } from "./picker.js" */
import { button, focusedElement, html, setAvailable, setText } from "./dom.js";
import { hosted } from "./host.js";
import { Picker } from "./picker.js";
import { changeDetector } from "./reuse.js";
import { Shell } from "./shell.js";

/**
 * widgets/exercise.py writes it. `form` is null once the move is made.
 * @typedef {object} MoveFrame
 * @property {string} variant
 * @property {string} given
 * @property {{header: string[], rows: string[][]} | null} table
 * @property {number} move
 * @property {(boolean | null)[]} marks
 * @property {string} detail The rule, and afterwards the explanation.
 * @property {string} outcome
 * @property {string} trouble
 * @property {Form | null} form
 */

/** @extends {Shell<BaseFrame & MoveFrame>} */
class Exercise extends Shell {
  /** @param {Model} model */
  constructor(model) {
    super(model, "dipkit-exercise");
    this.variant = html("span", { class: "dipkit-variant dipkit-quiet" });
    this.moves = html("div", { class: "dipkit-choice", role: "group", "aria-label": "Moves" });
    this.detail = html("p", { class: "dipkit-detail", "aria-live": "polite" });
    this.outcome = html("b", { "aria-live": "polite" });
    this.field = html("input", { type: "text", "aria-label": "Your answer", autocomplete: "off" });
    this.how = html("span", { class: "dipkit-quiet" });
    this.options = html("span", { class: "dipkit-answers" });
    this.check = button("Check", () => this.submit(this.field.value));
    this.typing = html("span", { class: "dipkit-answers" }, this.field, this.check, this.how);
    this.onward = button("Next move", () => this.open(this.frame.move + 1));
    this.given = html("p");
    this.table = html("table", { "aria-label": "Given figures" });
    this.picker = new Picker(this.field, () => this.showDraft());
    this.scene.context.guess = this.picker;
    this.field.addEventListener("input", () => this.showDraft());
    this.moveChanged = changeDetector();
    this.arrange();
  }

  arrange() {
    /** @type {(name: string, ...children: Node[]) => HTMLElement} */
    const box = (name, ...children) => html("div", { class: `dipkit-${name}` }, ...children);
    const answering = box("decision", this.typing, this.options, this.outcome, this.onward);
    const side = box("givens", this.given, this.table);
    side.tabIndex = 0; // it may scroll
    this.parts.append(
      box("top", this.title, this.variant, this.moves, this.fullScreen),
      this.notice,
      box("narration", this.text, this.detail, answering),
      box("body", box("main", this.scene.element), side),
      this.note,
    );
  }

  /** @param {number} move */
  open(move) {
    this.go({ action: "move", move });
  }

  /** @param {string} answer */
  submit(answer) {
    if (answer.trim() && !this.link.busy)
      this.go({ action: "answer", move: this.frame.move, answer });
  }

  /** @param {BaseFrame & MoveFrame} frame */
  paintOwn({ variant, given, table, move, marks, detail, outcome, form }) {
    this.element.dataset.move = String(move);
    setText(this.variant, `Variant: ${variant}`);
    setText(this.outcome, outcome);
    this.warn(this.link.trouble);
    if (!this.moveChanged(move, marks)) return;
    this.detail.replaceChildren(...this.glossary.marked(detail, 3));
    this.given.replaceChildren(...this.glossary.marked(given, 0));
    this.showMoves(move, marks);
    this.showTable(table);
    this.showForm(form);
    this.onward.hidden = !outcome;
    setText(this.onward, move + 1 < marks.length ? "Next move" : "Your result");
  }

  /** @param {BaseFrame & MoveFrame} frame */
  paint(frame) {
    super.paint(frame);
    // The control that had the focus has gone, so the one that is needed next takes it.
    if (focusedElement(this.element) !== this.element) return;
    const next = [this.onward, this.field].find((control) => !control.closest("[hidden]"));
    next?.focus({ preventScroll: true });
  }

  /**
   * @param {number} current
   * @param {(boolean | null)[]} marks
   */
  showMoves(current, marks) {
    const reached = marks.filter((mark) => mark !== null).length;
    const buttons = marks.map((mark, move) => {
      const sign = mark === null ? "" : mark ? " ✓" : " ✗";
      const own = button(`${move + 1}${sign}`, () => move <= reached && this.open(move));
      own.ariaLabel = `Move ${move + 1}${mark === null ? "" : mark ? ", right" : ", wrong"}`;
      own.ariaPressed = String(move === current);
      setAvailable(own, move <= reached);
      return own;
    });
    this.moves.replaceChildren(...buttons);
  }

  /** @param {MoveFrame["table"]} table */
  showTable(table) {
    const rows = (table ? [table.header, ...table.rows] : []).map((row, i) =>
      html("tr", {}, ...row.map((text) => html(i || !text ? "td" : "th", {}, text))),
    );
    this.table.replaceChildren(...rows);
  }

  /** @param {Form | null} form */
  showForm(form) {
    const { options = [], how = "", count = 1 } = form ?? {};
    this.picker.form = form;
    this.field.value = "";
    this.typing.hidden = !form || options.length > 0;
    this.options.replaceChildren(...options.map((text) => button(text, () => this.submit(text))));
    const pointing = form?.isPlace ? "Click the place" : count === 2 ? "Drag or click" : "Click";
    setText(this.how, `${this.picker.claims() ? `${pointing}, or type` : "Type"} ${how}.`);
    setAvailable(this.check, false);
  }

  showDraft() {
    setAvailable(this.check, Boolean(this.field.value.trim()));
    for (const view of this.scene.views) view.drawOverlay();
  }

  /** @param {string} message */
  warn(message) {
    super.warn([message, this.frame.trouble].filter(Boolean).join(" "));
  }

  inWords() {
    return `${super.inWords()} ${this.frame.outcome}`;
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { key, target, shiftKey, ctrlKey, metaKey } = event;
    if (target === this.field && key === "Enter" && !(shiftKey || ctrlKey || metaKey))
      this.submit(this.field.value);
    if (!(ctrlKey || metaKey)) super.onKey(event);
  }

  /**
   * In JupyterLab a stray letter or digit would change the cell, so it goes no further.
   * @param {KeyboardEvent} event
   */
  takes({ key }) {
    return key.length === 1;
  }
}

export default hosted((model) => new Exercise(model));
