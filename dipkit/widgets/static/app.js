// The explorer: its parts put together, with playing and the keyboard.

/** @import { Frame, Model, Request, Zoom } from "./types.js" */
import { button, html, widgetRoot } from "./dom.js";
import { Link } from "./link.js";
import { SceneView } from "./scene.js";
import { Settings, saveBar, ZoomBar } from "./settings.js";
import { Story } from "./story.js";
import { Transport } from "./transport.js";

/** @type {Record<string, string>} */
const KEYS = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" };

export class App {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    this.timer = 0;
    this.link = new Link(model, () => this.showLink());
    this.transport = new Transport(
      (request) => this.go(request),
      () => this.togglePlay(),
    );
    this.settings = new Settings(
      model,
      (request) => this.go(request),
      (name, value) => this.setTrait(name, value),
    );
    this.story = new Story((request) => this.go(request));
    this.scene = new SceneView({
      zoom: (zoom) => this.zoomTo(zoom),
      pick: (pick) => this.link.ask({ action: "pick", pick }),
    });
    this.zoomBar = new ZoomBar((zoom) => this.zoomTo(zoom));
    this.title = html("div", { class: "dipkit-title" });
    this.notice = html("p", { class: "dipkit-notice", role: "alert", hidden: true });
    this.progressText = html("span");
    this.progress = html(
      "div",
      { class: "dipkit-progress", hidden: true },
      html("progress", { "aria-label": "Computing" }),
      this.progressText,
      button("Stop", () => this.halt()),
    );
    this.saveBar = saveBar((request) => this.go(request));
    this.side = html(
      "div",
      { class: "dipkit-side" },
      this.story.code,
      this.zoomBar.element,
      this.saveBar,
    );
    this.element = widgetRoot(
      html("div", { class: "dipkit-top" }, this.title, this.settings.element),
      this.transport.element,
      this.notice,
      this.progress,
      this.story.narration,
      this.story.branch,
      html("div", { class: "dipkit-body" }, this.scene.element, this.side),
    );
    this.element.addEventListener("keydown", (event) => this.onKey(event));
    /** @type {[string, () => void][]} */
    this.listeners = [
      ["change:_frame", () => this.show()],
      ["change:playing", () => this.schedule()],
      ["change:speed", () => this.settings.show(this.frame.menus)],
    ];
    for (const [event, listener] of this.listeners) model.on(event, listener);
  }

  /** @returns {Frame} */
  get frame() {
    return this.model.get("_frame");
  }

  /** Whether a quiz awaits its answer. */
  get asking() {
    return this.frame.decision?.answer === null;
  }

  show() {
    const { frame } = this;
    this.title.textContent = frame.title;
    this.element.setAttribute("aria-label", `${frame.title}, step by step`);
    const focused = document.activeElement;
    this.transport.show(frame.timeline, frame.index, this.asking);
    this.saveBar.hidden = !frame.live;
    this.settings.show(frame.menus);
    this.zoomBar.show(frame);
    this.story.show(frame);
    this.scene.show(frame.rows);
    if (focused && this.element.contains(focused) && focused.closest("[hidden]")) {
      this.element.focus({ preventScroll: true });
    }
    this.element.dataset.index = String(frame.index);
    this.schedule();
  }

  showLink() {
    const { trouble, jumping } = this.link;
    this.notice.textContent = trouble;
    this.notice.hidden = !this.notice.textContent;
    this.progress.hidden = !jumping;
    this.element.classList.toggle("dipkit-gone", this.link.gone);
    this.element.dataset.busy = String(this.link.busy);
    this.progressText.textContent = `Working: ${this.frame.timeline.count} steps so far`;
    if (trouble && !this.link.busy) {
      this.setTrait("playing", false);
      this.settings.show(this.frame.menus);
    }
    this.schedule();
  }

  /**
   * @param {string} name
   * @param {unknown} value
   */
  setTrait(name, value) {
    if (this.model.get(name) === value || (this.link.gone && value !== false)) return;
    this.model.set(name, value);
    if (!this.link.gone) this.model.save_changes();
  }

  /** @param {Request} request */
  go(request) {
    this.setTrait("playing", false);
    this.link.ask(request);
  }

  halt() {
    this.setTrait("playing", false);
    this.link.stop();
    this.element.focus({ preventScroll: true });
  }

  /** @param {Zoom | null} zoom */
  zoomTo(zoom) {
    this.link.ask({ action: "zoom", zoom: zoom ? { ...this.frame.zoom, ...zoom } : {} });
  }

  togglePlay() {
    const start = !this.model.get("playing");
    if (start) this.link.ask({ action: this.transport.atEnd ? "first" : "next" });
    this.setTrait("playing", start);
  }

  /** The next step is asked for only once this one is painted, so a slow kernel slows the play. */
  schedule() {
    clearTimeout(this.timer);
    const playing = this.model.get("playing");
    this.transport.showPlaying(playing);
    if (!playing || this.link.busy) return;
    if (this.transport.atEnd || this.asking) this.setTrait("playing", false);
    else {
      const delay = 1000 / this.model.get("speed");
      this.timer = window.setTimeout(() => this.link.ask({ action: "next" }), delay);
    }
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const target = /** @type {Element} */ (event.target);
    if (event.altKey || event.ctrlKey || event.metaKey || target.matches("select")) return;
    if (event.key === " ") {
      // Space presses a focused button. On the step buttons it plays, and Enter presses.
      if (target.matches("button:not(.dipkit-buttons > *), [type=checkbox]")) return;
      this.togglePlay();
    } else if (event.key === "Escape" && this.link.busy) this.halt();
    else if (this.asking && !this.link.busy && ["y", "n"].includes(event.key)) {
      this.go({ action: "guess", answer: event.key === "y" });
    } else if (event.key in KEYS) {
      this.go({
        action: event.shiftKey && event.key === "ArrowRight" ? "decision" : KEYS[event.key],
      });
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }

  close() {
    clearTimeout(this.timer);
    this.link.close();
    this.scene.close();
    for (const [event, listener] of this.listeners) this.model.off(event, listener);
  }
}
