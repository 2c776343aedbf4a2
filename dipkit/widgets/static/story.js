// The words: the narration with its decision, the what-if note, and the pseudo-code.

/** @import { Frame, Request } from "./types.js" */
/** @import { Glossary } from "./glossary.js" */
/** @import { QuizBar } from "./quiz.js" */
import { button, html, keepHeight, setText } from "./dom.js";
import { changeDetector } from "./reuse.js";

export class Story {
  /**
   * @param {(request: Request) => void} ask
   * @param {QuizBar} quiz
   * @param {Glossary} glossary
   * @param {HTMLElement} text The step's sentence.
   */
  constructor(ask, quiz, glossary, text) {
    this.glossary = glossary;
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
    this.lines = html("ol", { "aria-label": "Pseudo-code" });
    const unfold = button("All lines", () =>
      unfold.setAttribute("aria-expanded", String(this.code.classList.toggle("dipkit-unfolded"))),
    );
    unfold.setAttribute("aria-expanded", "false");
    /** @type {HTMLElement} */
    this.code = html("div", { class: "dipkit-code" }, this.lines, unfold);
    this.width = 0;
    this.codeChanged = changeDetector();
  }

  /** @param {Frame} frame */
  show(frame) {
    this.showDecision(frame);
    setText(this.branchText, frame.branch);
    this.branch.hidden = !frame.branch;
    this.restore.hidden = !frame.live;
    this.showCode(frame);
  }

  /**
   * This measures, so it comes after all other changes to the page.
   * @param {Frame} frame
   */
  holdStill(frame) {
    if (this.narration.clientWidth !== this.width) this.narration.style.minHeight = "";
    this.width = this.narration.clientWidth;
    if (!frame.summary) keepHeight(this.narration);
  }

  /** @param {Frame} frame */
  showCode({ code, line }) {
    if (this.codeChanged(code)) {
      this.lines.replaceChildren(
        ...code.map((source, i) => {
          const style = `padding-left: ${source.search(/\S/) * 0.4}em`;
          const words = html("div", { style }, ...this.glossary.marked(source.trim()));
          return html("li", { "data-line": i + 1 }, words);
        }),
      );
    }
    for (const [i, item] of [...this.lines.children].entries()) {
      item.ariaCurrent = i + 1 === line ? "step" : null;
    }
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
