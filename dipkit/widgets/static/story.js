// The words: the narration with its decision, the what-if note, and the pseudo-code.

/** @import { Frame, Request } from "./types.js" */
/** @import { Glossary } from "./glossary.js" */
/** @import { QuizBar } from "./quiz.js" */
import { CodeView } from "./code.js";
import { button, html, keepHeight, setText } from "./dom.js";

export class Story {
  /**
   * @param {(request: Request) => void} ask
   * @param {QuizBar} quiz
   * @param {Glossary} glossary
   * @param {HTMLElement} text The step's sentence.
   */
  constructor(ask, quiz, glossary, text) {
    this.verdict = html("b");
    this.overrule = button("Overrule", () => ask({ action: "overrule" }));
    const parts = [quiz.open, this.verdict, quiz.feedback, quiz.onward, this.overrule];
    this.narration = html(
      "div",
      { class: "dipkit-narration" },
      text,
      quiz.hint,
      html("div", { class: "dipkit-decision" }, ...parts, quiz.summary),
    );
    this.branchText = html("span");
    this.restore = button("Back to the algorithm's run", () => ask({ action: "restore" }));
    this.branch = html(
      "div",
      { class: "dipkit-branch", hidden: true },
      this.branchText,
      this.restore,
    );
    this.code = new CodeView(glossary);
    this.width = 0;
  }

  /** @param {Frame} frame */
  show(frame) {
    this.showDecision(frame);
    setText(this.branchText, frame.branch);
    this.branch.hidden = !frame.branch;
    this.restore.hidden = !frame.live;
    this.code.show(frame);
    this.narration.classList.toggle("dipkit-failed", frame.failed);
  }

  /**
   * This measures, so it comes after all other changes to the page.
   * @param {Frame} frame
   */
  holdStill(frame) {
    if (this.narration.clientWidth !== this.width) this.narration.style.minHeight = "";
    this.width = this.narration.clientWidth;
    if (!frame.summary) keepHeight(this.narration);
    this.code.revealLine();
  }

  /** @param {Frame} frame */
  showDecision({ decision, question, live }) {
    const isTold = decision && (!question || question.form === "yes-no");
    const whose = decision?.overruled
      ? `, by your choice. The algorithm says ${decision.answer ? "No" : "Yes"}.`
      : "";
    this.verdict.textContent = isTold
      ? `${decision.question} ${decision.answer ? "▲ Yes" : "▽ No"}${whose}`
      : "";
    this.overrule.hidden = !decision || !live;
    setText(this.overrule, decision?.overruled ? "Undo overruling" : "Overrule");
  }
}
