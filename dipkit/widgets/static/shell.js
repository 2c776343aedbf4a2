// What every widget has: a sentence, pictures that zoom and can be edited, undo, and a kernel behind it.

/** @import { BaseFrame, Model, Request, Zoom } from "./types.js" */
import { button, consume, focusedElement, html, setAvailable, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { FocusGroups } from "./focus.js";
import { Glossary } from "./glossary.js";
import { listenToKeys, offerKeysFirst } from "./keys.js";
import { Link } from "./link.js";
import { frameOf } from "./packing.js";
import { haveSameContents } from "./reuse.js";
import { panelsOf, SceneView } from "./scene.js";
import { Toolbox } from "./toolbox.js";
import { setIcon } from "./transport.js";
import { ZoomBar } from "./zooming.js";

const UNDERLINED = 3;
const LONG_TITLE = 22; // letters, beyond which it is set smaller and may take two lines
const SLOW = "This method is too slow to follow your hand, so it reruns when you let go.";

/** @template {BaseFrame} F */
export class Shell {
  /**
   * @param {Model} model
   * @param {string} kind The widget's class.
   */
  constructor(model, kind) {
    this.model = model;
    /** @type {F} The one on show, which may be a step ahead of the model's. */
    this.frame = frameOf(model);
    this.isPainted = false;
    this.onPaint = () => {};
    const go = (/** @type {Request} */ request) => this.go(request);
    this.link = new Link(model, () => this.showLink());
    this.glossary = new Glossary(model.get("_glossary"));
    /** @type {Editor} */
    this.editor = new Editor(this.link, go, () =>
      this.scene.views.find((view) => view.panel?.key === "canvas"),
    );
    /** @type {SceneView} */
    this.scene = new SceneView({
      zoom: (zoom) => this.zoomTo(zoom),
      pick: (what, pick) => this.link.ask({ action: "pick", what, pick }),
      showTab: (name) => this.link.ask({ action: "tab", name }),
      glossary: this.glossary,
      editor: this.editor,
    });
    this.editor.watch(this.scene.element);
    for (const name of ["focus", "blur"])
      this.scene.element.addEventListener(name, () => this.showNote());
    this.toolbox = new Toolbox(this.editor, go, () => this.paint({ ...this.frame, note: "" }));
    this.title = html("div", { class: "dipkit-title" });
    this.text = html("p", { role: "status" });
    this.notice = html("p", { class: "dipkit-notice", role: "alert", hidden: true });
    this.fullScreen = button("", () => this.toggleFullScreen());
    setIcon(this.fullScreen, "enlarge", "Full screen", "Escape to leave");
    this.fullScreen.hidden = !document.fullscreenEnabled;
    this.undo = button("Undo", () => go({ action: "undo" }));
    this.redo = button("Redo", () => go({ action: "redo" }));
    this.note = html("p", { class: "dipkit-note", "aria-live": "polite" });
    this.progressText = html("span");
    const [working, stop] = [
      html("progress", { "aria-label": "Computing" }),
      button("Stop", () => this.halt()),
    ];
    this.progress = html(
      "div",
      { class: "dipkit-progress", hidden: true },
      working,
      this.progressText,
      stop,
    );
    this.zoomBar = new ZoomBar((zoom) => this.zoomTo(zoom));
    const takingBack = [this.undo, this.redo, this.toolbox.reset];
    const parts = [...takingBack, this.progress, this.note, this.zoomBar.element];
    this.footer = html("div", { class: "dipkit-footer" }, ...parts);
    this.parts = html("div", { class: "dipkit-frame" });
    this.element = html(
      "div",
      { class: `dipkit ${kind}`, role: "group", tabindex: -1, "data-busy": "false" },
      this.parts,
    );
    this.element.dataset.busy = "false";
    this.glossary.watch(this.element);
    this.focusGroups = new FocusGroups(this.element);
    this.stopOfferingKeys = offerKeysFirst(this.element);
    listenToKeys(this.element, (event) => this.onKey(event));
    /** @type {[string, () => void][]} */
    this.listeners = [];
    this.listen("change:_frame", () => this.show());
  }

  /**
   * @param {string} event
   * @param {() => void} listener
   */
  listen(event, listener) {
    this.listeners.push([event, listener]);
    this.model.on(event, listener);
  }

  /** Paint the model's frame, unless it is on show already. */
  show() {
    const frame = frameOf(this.model);
    if (frame.tabs && !(this.isPainted && haveSameContents(frame, this.frame))) this.paint(frame);
  }

  /** @param {F} frame */
  paint(frame) {
    const focused = focusedElement(this.element);
    const hadFocus = this.element.contains(focused);
    this.frame = frame;
    setText(this.title, frame.title);
    this.title.classList.toggle("dipkit-long-title", frame.title.length > LONG_TITLE);
    this.element.setAttribute("aria-label", frame.title);
    if (this.text.textContent !== frame.text) {
      const words = frame.verbatim ? [frame.text] : this.glossary.marked(frame.text, UNDERLINED);
      this.text.replaceChildren(...words);
    }
    this.glossary.hide();
    for (const action of /** @type {const} */ (["undo", "redo"])) {
      setAvailable(this[action], Boolean(frame[action]));
      const keys = action === "undo" ? "Ctrl+Z" : "Ctrl+Shift+Z";
      this[action].title = `${this[action].textContent} ${frame[action]} (${keys})`;
    }
    this.editor.show(frame.editing.canvas);
    this.toolbox.show(frame.editing);
    this.showNote();
    this.paintOwn(frame);
    this.scene.wanted = frame.tab ?? "";
    this.scene.prepare(frame.tabs);
    const axes = panelsOf(this.scene.current.rows).flatMap((panel) => [panel.x, panel.y]);
    this.zoomBar.show(axes, frame.zoom);
    this.focusGroups.update();
    this.beforeDrawing(frame);
    // What follows the hand must not trail behind it.
    this.scene.draw(this.isPainted && !this.link.isFollowing);
    if (hadFocus && (!focused?.isConnected || focused.closest("[hidden]"))) {
      this.element.focus({ preventScroll: true });
    }
    this.isPainted = true;
    this.onPaint();
  }

  /** @param {F} _frame What only this kind of widget shows. */
  paintOwn(_frame) {}

  /** @param {F} _frame The last change to the page, and so the first chance to measure it. */
  beforeDrawing(_frame) {}

  showNote() {
    const byKeys = this.focusGroups.byKeys && focusedElement(this.element) === this.scene.element;
    const isWaiting = this.link.slow && this.editor.stroke;
    setText(this.note, isWaiting ? SLOW : this.frame.note || this.toolbox.hint(byKeys));
    this.note.classList.toggle("dipkit-quiet", !this.frame.note);
  }

  showLink() {
    const { trouble, jumping, busy, gone } = this.link;
    this.warn(trouble);
    this.progress.hidden = !jumping;
    this.note.hidden = jumping;
    setText(this.progressText, this.working());
    this.element.classList.toggle("dipkit-gone", gone);
    this.element.dataset.busy = String(busy);
    if (!busy) {
      this.show();
      this.editor.show(this.frame.editing.canvas);
    }
    this.showNote();
    this.editor.redraw();
  }

  /** The caption of a saved picture. */
  inWords() {
    return `${this.frame.title}: ${this.frame.text}`;
  }

  working() {
    return "Working…";
  }

  /** @param {string} message */
  warn(message) {
    setText(this.notice, message);
    this.notice.hidden = !message;
  }

  /** @param {Request} request */
  go(request) {
    this.link.ask(request);
  }

  halt() {
    this.link.stop();
    this.element.focus({ preventScroll: true });
  }

  /** @param {Zoom | null} zoom */
  zoomTo(zoom) {
    this.link.ask({ action: "zoom", zoom: zoom ? { ...this.frame.zoom, ...zoom } : {} });
  }

  toggleFullScreen() {
    if (document.fullscreenElement) document.exitFullscreen();
    else this.element.requestFullscreen();
  }

  /**
   * Any key that is not used here goes on to JupyterLab.
   * @param {KeyboardEvent} event
   */
  onKey(event) {
    const [target, key] = [/** @type {Element} */ (event.target), event.key.toLowerCase()];
    const isTyping = target.matches("[type=text]");
    if (event.ctrlKey || event.metaKey) {
      if (isTyping || event.altKey || (key !== "z" && key !== "y")) return;
      this.go({ action: key === "z" && !event.shiftKey ? "undo" : "redo" });
    } else if (key === "escape") this.escape();
    else if (event.altKey || key === "tab" || (key === "enter" && event.shiftKey)) return;
    else if (isTyping || usesKey(target, event)) return event.stopPropagation();
    else if (!this.takes(event)) return;
    consume(event);
  }

  /**
   * Use a key, if it is one of this kind of widget's.
   * @param {KeyboardEvent} _event
   */
  takes(_event) {
    return false;
  }

  escape() {
    this.glossary.hide();
    if (document.fullscreenElement) document.exitFullscreen();
    else if (this.link.jumping) this.halt();
    else {
      /** @type {HTMLElement | null} */ (focusedElement(this.element))?.blur();
      /** @type {HTMLElement | null} */ (this.element.closest(".jp-Cell"))?.focus({
        preventScroll: true,
      });
    }
  }

  close() {
    this.stopOfferingKeys();
    this.link.close();
    this.scene.close();
    for (const [event, listener] of this.listeners) this.model.off(event, listener);
  }
}

/**
 * Whether a key works the control that has the focus.
 * @param {Element} target
 * @param {KeyboardEvent} event
 */
function usesKey(target, { key }) {
  if (target.matches("select")) return true;
  if (target.matches("[type=range]")) return /^(Arrow|Page|Home|End)/.test(key);
  return target.matches("button, [type=checkbox]") && (key === " " || key === "Enter");
}
