// The quiz's words and controls: the open question, how it went, and the summary at the end.

/** @import { Frame, Limits, Question, Request } from "./types.js" */
/** @import { Glossary } from "./glossary.js" */
/** @import { Guess } from "./guess.js" */
import { button, html, setAvailable } from "./dom.js";

const NOTCHES = 100;
const MOST_NAMED = 12; // missed questions. More are listed by number, to leave the pictures room.

/** @param {Frame} frame */
function scoreText({ score, hintedScore }) {
  const hinted = hintedScore[1] ? `, and ${hintedScore[0]} of ${hintedScore[1]} with a hint` : "";
  return `Score: ${score[0]} of ${score[1]}${hinted}.`;
}

/** @param {Question} question */
function outcomeText({ form, options, result }) {
  if (!result) return "";
  const outcome = result.right ? "Correct" : "Wrong";
  if (form === "yes-no") return `${outcome}: you said ${result.guess[0] ? "yes" : "no"}.`;
  if (form === "choice") return `${outcome}: you chose “${options[result.guess[0]].label}”.`;
  return `${outcome}: your guess is ${result.right ? "near enough" : "too far off"}.`;
}

export class QuizBar {
  /**
   * @param {(request: Request) => void} ask
   * @param {Guess} guess
   * @param {Glossary} glossary
   */
  constructor(ask, guess, glossary) {
    this.ask = ask;
    this.guess = guess;
    this.glossary = glossary;
    this.prompt = html("b");
    this.answers = html("span", { class: "dipkit-answers" });
    this.hintButton = button("Hint", () => ask({ action: "hint" }));
    this.check = button("Check", () => this.submitDraft());
    this.hint = html("p", { class: "dipkit-hint", "aria-live": "polite" });
    this.open = html("span", { class: "dipkit-open" }, this.prompt, this.answers, this.hintButton);
    this.feedback = html("span", { class: "dipkit-feedback", "aria-live": "polite" });
    this.onward = button("Next question", () => ask({ action: "last" }));
    this.summary = html("div", { class: "dipkit-summary", role: "group", "aria-label": "Summary" });
    /** @type {HTMLInputElement[]} */
    this.sliders = [];
    /** @type {Limits} */
    this.limits = [0, 1];
    this.built = "";
  }

  /**
   * @param {Frame} frame
   * @param {Limits} limits Those of the axis on which a place or an interval is asked for.
   */
  show(frame, limits) {
    const { question } = frame;
    const isOpen = Boolean(question && !question.result);
    this.limits = limits;
    this.open.hidden = !isOpen;
    this.onward.hidden = !question?.result;
    this.hintButton.hidden = Boolean(question?.hint);
    const hint = isOpen && question?.hint ? `Hint: ${question.hint}` : "";
    if (this.hint.textContent !== hint) this.hint.replaceChildren(...this.glossary.marked(hint));
    const sign = question?.result?.right ? "✓" : "✗";
    this.feedback.textContent = question?.result
      ? `${sign} ${outcomeText(question)} ${scoreText(frame)}`
      : "";
    const name = isOpen ? JSON.stringify([frame.index, question?.prompt, question?.options]) : "";
    if (question && name && name !== this.built) {
      const { prompt } = question;
      this.prompt.replaceChildren(...(frame.verbatim ? [prompt] : this.glossary.marked(prompt)));
      this.answers.replaceChildren(...this.controls(question));
    }
    this.built = name;
    this.showDraft();
    this.showSummary(frame);
  }

  /** @param {Question} question */
  controls({ form, options }) {
    const { submit } = this.guess;
    this.sliders = [];
    if (form === "yes-no") return ["Yes", "No"].map((t, i) => button(t, () => submit([1 - i])));
    if (form === "choice") return options.map(({ label }, i) => button(label, () => submit([i])));
    const labels = (form === "position" ? ["At"] : ["From", "To"]).map((name) => {
      const slider = html("input", { type: "range", min: 0, max: NOTCHES });
      slider.addEventListener("input", () => this.readSliders());
      this.sliders.push(slider);
      return html("label", {}, name, slider);
    });
    return [...labels, this.check];
  }

  readSliders() {
    const [low, high] = this.limits;
    this.guess.setDraft(this.sliders.map((s) => low + ((high - low) * s.valueAsNumber) / NOTCHES));
  }

  showDraft() {
    const [[low, high], { draft }] = [this.limits, this.guess];
    for (const [i, slider] of this.sliders.entries()) {
      const value = draft[i] ?? low + ((high - low) * (i + 1)) / (this.sliders.length + 1);
      slider.valueAsNumber = Math.round((NOTCHES * (value - low)) / (high - low));
      slider.setAttribute("aria-valuetext", value.toPrecision(4));
    }
    setAvailable(this.check, draft.length > 0);
  }

  submitDraft() {
    if (this.guess.draft.length) this.guess.submit(this.guess.draft.toSorted((a, b) => a - b));
  }

  /** @param {Frame} frame */
  showSummary(frame) {
    this.summary.hidden = !frame.summary;
    if (!frame.summary) return;
    const { missed, waiting } = frame.summary;
    const answered = frame.score[1] + frame.hintedScore[1];
    const left = waiting === 1 ? "1 question is" : `${waiting} questions are`;
    const lead = waiting
      ? `${left} still open${frame.branch ? ", off this branch" : ""}.`
      : "The quiz is over.";
    const areNamed = missed.length <= MOST_NAMED;
    const look = missed.length
      ? `Look again at${areNamed ? "" : " steps"}:`
      : waiting || frame.branch
        ? ""
        : "You missed none.";
    const none = "This run has no question that its pictures settle.";
    this.summary.replaceChildren(
      html("b", {}, answered || waiting ? `${lead} ${scoreText(frame)} ${look}` : none),
      ...missed.map(([index, number, topic]) => {
        const title = `Step ${number}: ${topic}`;
        const revisit = () => this.ask({ action: "revisit", index });
        return Object.assign(button(areNamed ? title : String(number), revisit), { title });
      }),
      ...(waiting ? [button("Go on with the quiz", () => this.ask({ action: "resume" }))] : []),
      ...(answered ? [button("Take it again", () => this.ask({ action: "retake" }))] : []),
    );
  }

  /**
   * Answer by a key, if it is one of the open question's.
   * @param {KeyboardEvent} event
   */
  takes({ key, target, shiftKey }) {
    const { question, submit } = this.guess;
    if (!question || question.result) return false;
    if (key === "h") this.ask({ action: "hint" });
    else if (question.form === "yes-no" && ["y", "n"].includes(key)) submit([Number(key === "y")]);
    else if (/^[1-9]$/.test(key) && Number(key) <= question.options.length) submit([+key - 1]);
    else if (key === "Enter" && !shiftKey && !(target instanceof HTMLButtonElement))
      this.submitDraft();
    else return false;
    return true;
  }
}
