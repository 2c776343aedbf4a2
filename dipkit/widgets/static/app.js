// The explorer: its parts put together, with playing and the keyboard.

/** @import { Frame, Model, Request, Zoom } from "./types.js" */
import { button, html, setText, widgetRoot } from "./dom.js";
import { Glossary } from "./glossary.js";
import { Guess } from "./guess.js";
import { Link } from "./link.js";
import { frameOf } from "./packing.js";
import { QuizBar } from "./quiz.js";
import { panelsOf, SceneView } from "./scene.js";
import { Settings, saveBar, ZoomBar } from "./settings.js";
import { Story } from "./story.js";
import { setIcon, Transport } from "./transport.js";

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
    this.glossary = new Glossary(model.get("_glossary"));
    this.guess = new Guess(
      (guess) => this.link.busy || this.go({ action: "guess", guess }),
      () => this.showDraft(),
    );
    this.quiz = new QuizBar((request) => this.go(request), this.guess, this.glossary);
    this.story = new Story((request) => this.go(request), this.quiz, this.glossary);
    this.scene = new SceneView({
      zoom: (zoom) => this.zoomTo(zoom),
      pick: (what, pick) => this.link.ask({ action: "pick", what, pick }),
      glossary: this.glossary,
      guess: this.guess,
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
    this.tools = html("div", { class: "dipkit-tools" }, this.settings.playback, this.saveBar);
    const fullScreen = button("", () => this.toggleFullScreen());
    setIcon(fullScreen, "enlarge", "Full screen", "Escape to leave");
    fullScreen.hidden = !document.fullscreenEnabled;
    const top = [this.title, this.transport.element, this.settings.quizLabel, fullScreen];
    this.element = widgetRoot(
      html("div", { class: "dipkit-top" }, ...top),
      this.notice,
      this.progress,
      this.story.narration,
      this.story.branch,
      html("div", { class: "dipkit-bar" }, this.scene.tabBar, this.settings.parameters),
      html(
        "div",
        { class: "dipkit-body" },
        this.scene.element,
        html("div", { class: "dipkit-side" }, this.story.code, this.zoomBar.element),
      ),
      this.tools,
    );
    this.element.classList.add("dipkit-explorer");
    this.glossary.watch(this.element);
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
    return frameOf(this.model);
  }

  /** Whether a quiz awaits its answer. */
  get asking() {
    return this.frame.question?.result === null;
  }

  show() {
    const { frame } = this;
    setText(this.title, frame.title);
    this.element.setAttribute("aria-label", `${frame.title}, step by step`);
    const focused = document.activeElement;
    const hadFocus = this.element.contains(focused);
    this.transport.show(frame.timeline, frame.index, this.asking);
    this.saveBar.hidden = !frame.live;
    this.settings.show(frame.menus);
    if (!this.link.busy) this.settings.showQuiz();
    this.glossary.hide();
    // A question and its answer are drawn in the first tab.
    if (frame.question && frame.index !== this.guess.index) this.scene.wanted = "";
    this.guess.show(frame.question, frame.index);
    const panels = panelsOf(frame.tabs.flatMap((tab) => tab.rows));
    const asked = panels.find((panel) => panel.key && panel.key === frame.question?.panel);
    this.quiz.show(frame, asked?.x.limits ?? [0, 1]);
    this.zoomBar.show(
      panels.flatMap((panel) => [panel.x, panel.y]),
      frame.zoom,
    );
    this.story.show(frame);
    this.scene.prepare(frame.tabs);
    this.story.holdStill(frame);
    this.scene.draw();
    if (hadFocus && (!focused?.isConnected || focused.closest("[hidden]"))) {
      this.element.focus({ preventScroll: true });
    }
    this.element.dataset.index = String(frame.index);
    this.schedule();
  }

  showDraft() {
    this.quiz.showDraft();
    for (const view of this.scene.views) view.drawOverlay();
  }

  toggleFullScreen() {
    if (document.fullscreenElement) document.exitFullscreen();
    else this.element.requestFullscreen();
  }

  showLink() {
    const { trouble, jumping } = this.link;
    this.notice.textContent = trouble;
    this.notice.hidden = !this.notice.textContent;
    this.progress.hidden = !jumping;
    this.element.classList.toggle("dipkit-gone", this.link.gone);
    this.element.dataset.busy = String(this.link.busy);
    this.progressText.textContent = `Working: ${this.frame.timeline.count} steps so far`;
    if (!this.link.busy) this.settings.showQuiz();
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
      // Other views of this widget ask too, and the kernel follows only the first of them.
      const request = { action: "next", after: this.frame.index };
      this.timer = window.setTimeout(() => this.link.ask(request), delay);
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
    else if (target.matches(".dipkit-answers input") && event.key in KEYS) return;
    else if (event.key in KEYS) {
      this.go({
        action: event.shiftKey && event.key === "ArrowRight" ? "decision" : KEYS[event.key],
      });
    } else if (this.link.busy || !this.quiz.takes(event)) return;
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
