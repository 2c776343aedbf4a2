// The explorer: stepping, playing, the quiz and the parameters, around what every widget has.

/** @import { Frame, Model, Request } from "./types.js" */
import { Controls, MenuView } from "./controls.js";
import { button, html, setText } from "./dom.js";
import { Guess } from "./guess.js";
import { uniqueName } from "./link.js";
import { frameOf } from "./packing.js";
import { QuizBar } from "./quiz.js";
import { panelsOf } from "./scene.js";
import { Shell } from "./shell.js";
import { Story } from "./story.js";
import { Transport } from "./transport.js";

/** @type {Record<string, string>} */
const KEYS = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" };
const SPEEDS = [0.25, 0.5, 1, 2, 5];
const FORMATS = {
  png: "this step",
  svg: "this step",
  pdf: "this step",
  html: "the run",
  gif: "the run",
  table: "your table, with the labels that this run ends with",
};

/** @extends {Shell<Frame>} */
export class App extends Shell {
  /** @param {Model} model */
  constructor(model) {
    super(model, "dipkit-explorer");
    const go = (/** @type {Request} */ request) => this.go(request);
    this.timer = 0;
    this.playGesture = "";
    this.transport = new Transport(go, () => this.togglePlay());
    this.guess = new Guess(
      (guess) => this.link.busy || go({ action: "guess", guess }),
      () => this.showDraft(),
    );
    this.scene.context.guess = this.guess;
    this.quiz = new QuizBar(go, this.guess, this.glossary);
    this.story = new Story(go, this.quiz, this.glossary, this.text);
    this.controls = new Controls(go);
    this.quizBox = html("input", { type: "checkbox" });
    this.quizBox.addEventListener("change", () =>
      go({ action: "practice", on: this.quizBox.checked }),
    );
    this.leave = button("All methods", () => go({ action: "leave" }));
    this.letGo = button("", () => go({ action: "pick" }));
    this.zoomBar.element.prepend(this.letGo);
    this.speeds = SPEEDS;
    this.speed = new MenuView("Speed", (choice) => this.setTrait("speed", this.speeds[choice]));
    this.level = new MenuView("Show", (choice) =>
      this.link.ask({ action: "detail", on: choice === 1 }),
    );
    const saving = Object.entries(FORMATS).map(([format, what]) => {
      const name = format === "table" ? "Table" : format.toUpperCase();
      const save = button(name, () => go({ action: "save", format }));
      return Object.assign(save, { title: `Save ${what}` });
    });
    this.saveBar = html(
      "div",
      { class: "dipkit-save", role: "group", "aria-label": "Save" },
      "Save",
      ...saving,
    );
    this.arrange();
    this.listen("change:playing", () => this.schedule());
    this.listen("change:speed", () => this.showSettings());
  }

  arrange() {
    /** @type {(name: string, ...children: (Node | string)[]) => HTMLElement} */
    const box = (name, ...children) => html("div", { class: `dipkit-${name}` }, ...children);
    const corner = box(
      "corner",
      this.leave,
      html("label", {}, this.quizBox, "Quiz me"),
      this.fullScreen,
    );
    const words = box("words", this.story.narration, this.story.branch);
    const settings = box("settings", this.level.element, this.speed.element, this.saveBar);
    const options = box("options", this.controls.element, settings);
    const bar = box("bar", this.scene.tabBar, this.toolbox.element);
    this.parts.append(
      box("top", this.title, this.transport.element, corner),
      this.notice,
      words,
      box(
        "body",
        box("main", bar, this.scene.element),
        box("side", this.story.code.element, options),
      ),
      this.footer,
    );
    this.focusGroups.add(corner, words, this.toolbox.element, options, this.footer);
  }

  /** Whether a quiz awaits its answer. */
  get asking() {
    return this.frame.question?.result === null;
  }

  /** @param {Frame} frame */
  paintOwn(frame) {
    this.element.setAttribute("aria-label", `${frame.title}, step by step`);
    this.element.dataset.index = String(frame.index);
    this.transport.show(frame.timeline, frame.index, this.asking);
    this.saveBar.hidden = !frame.live;
    this.leave.hidden = !frame.compared;
    this.letGo.hidden = frame.picked.length === 0;
    setText(this.letGo, `Let go of the ${frame.picked.join(" and ")}`);
    this.showSettings();
    this.guess.show(frame.question, frame.index);
    const panels = panelsOf(frame.tabs.flatMap((tab) => tab.rows));
    const asked = panels.find((panel) => panel.key && panel.key === frame.question?.panel);
    this.quiz.show(frame, asked?.x.limits ?? [0, 1]);
    this.story.show(frame);
    this.warn(this.link.trouble);
    this.schedule();
  }

  /** @param {Frame} frame */
  beforeDrawing(frame) {
    this.story.holdStill(frame);
  }

  /** A control keeps what the user gave it until the kernel has caught up. */
  showSettings() {
    const speed = this.model.get("speed");
    this.speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    this.speed.show(
      this.speeds.map((value) => `${value}×`),
      this.speeds.indexOf(speed),
    );
    if (this.link.busy) return;
    this.level.show(["outline", "detail"], Number(this.frame.detail));
    this.quizBox.checked = this.frame.quiz;
    this.controls.show(this.frame.controls);
    this.focusGroups.update();
  }

  /** @param {string} message */
  warn(message) {
    super.warn([message, this.frame.doubt, this.frame.endDoubt].filter(Boolean).join(" "));
  }

  showDraft() {
    this.quiz.showDraft();
    for (const view of this.scene.views) view.drawOverlay();
  }

  showLink() {
    super.showLink();
    this.showSettings();
    if (this.link.trouble && !this.link.busy) this.setTrait("playing", false);
    this.schedule();
  }

  inWords() {
    const { title, timeline, text, question, branch, editing } = this.frame;
    const where = `${title}${editing.edited ? " on edited data" : ""}, step ${timeline.position + 1}:`;
    return [where, text, this.asking && question?.prompt, branch].filter(Boolean).join(" ");
  }

  working() {
    return this.link.isRerunning
      ? "Working: the method is running again"
      : `Working: ${this.frame.timeline.count} steps so far`;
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

  /**
   * The kernel sends the neighbouring frames ahead, so that a step needs no round trip to show.
   * @param {Request} request
   */
  go(request) {
    this.setTrait("playing", false);
    const ahead = this.link.busy || this.link.gone ? null : frameOf(this.model, "_ahead");
    this.link.ask(request);
    if (ahead?.after === this.model.get("_serial") && ahead?.[request.action])
      this.paint(ahead[request.action]);
  }

  halt() {
    this.setTrait("playing", false);
    super.halt();
  }

  togglePlay() {
    const start = !this.model.get("playing");
    this.playGesture = uniqueName();
    if (start)
      this.link.ask({ action: this.transport.atEnd ? "first" : "next", gesture: this.playGesture });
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
      const request = { action: "next", after: this.frame.index, gesture: this.playGesture };
      this.timer = window.setTimeout(() => this.link.ask(request), delay);
    }
  }

  /** @param {KeyboardEvent} event */
  takes(event) {
    const { key, shiftKey } = event;
    if (key === " ") this.togglePlay();
    else if (key in KEYS)
      this.go({ action: shiftKey && key === "ArrowRight" ? "decision" : KEYS[key] });
    // In JupyterLab a quiz's keys would change the cell's type, so a stray one goes no further.
    else
      return (
        (!this.link.busy && this.quiz.takes(event)) || (this.frame.quiz && /^[ynh1-9]$/.test(key))
      );
    return true;
  }

  close() {
    clearTimeout(this.timer);
    this.transport.observer.disconnect();
    super.close();
  }
}
