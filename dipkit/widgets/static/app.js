// The explorer: its parts put together, with playing and the keyboard.

/** @import { Frame, Model, Request, Zoom } from "./types.js" */
import { button, html } from "./dom.js";
import { Link } from "./link.js";
import { SceneView } from "./scene.js";
import { Settings, ZoomBar } from "./settings.js";
import { Story } from "./story.js";
import { Transport } from "./transport.js";

/** @type {Record<string, string>} */
const KEYS = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" };
const NO_ANSWER =
  "The kernel has not answered. It may be busy with a cell. If it was restarted or shut down, run this cell again.";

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
    this.story = new Story();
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
    this.side = html("div", { class: "dipkit-side" }, this.story.code, this.zoomBar.element);
    this.element = html(
      "div",
      { class: "dipkit", role: "group", tabindex: 0, "data-lm-suppress-shortcuts": "true" },
      html("div", { class: "dipkit-top" }, this.title, this.settings.element),
      this.transport.element,
      this.notice,
      this.progress,
      this.story.narration,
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

  show() {
    const { frame } = this;
    this.title.textContent = frame.title;
    this.element.setAttribute("aria-label", `${frame.title}, step by step`);
    this.transport.show(frame.timeline, frame.index);
    this.settings.show(frame.menus);
    this.zoomBar.show(frame);
    this.story.show(frame);
    this.scene.show(frame.rows);
    this.element.dataset.index = String(frame.index);
    this.schedule();
  }

  showLink() {
    const { reply, silent, jumping } = this.link;
    this.notice.textContent = silent ? NO_ANSWER : (reply?.error ?? "");
    this.notice.hidden = !this.notice.textContent;
    this.progress.hidden = !jumping;
    this.element.dataset.busy = String(this.link.busy);
    this.progressText.textContent = `${reply?.computed} steps computed`;
    if (reply?.error && !this.link.busy) {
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
    if (this.model.get(name) === value) return;
    this.model.set(name, value);
    this.model.save_changes();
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
    if (this.transport.atEnd) this.setTrait("playing", false);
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
      if (target.matches("button:not(.dipkit-buttons > *)")) return;
      this.togglePlay();
    } else if (event.key === "Escape" && this.link.busy) this.halt();
    else if (event.key in KEYS) {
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
