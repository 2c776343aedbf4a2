// The words: the narration with its decision, the quiz, the what-if note, and the pseudo-code.

/** @import { Frame, Request } from "./types.js" */
import { button, html, keepHeight } from "./dom.js";

export class Story {
  /** @param {(request: Request) => void} ask */
  constructor(ask) {
    this.text = html("p", { role: "status" });
    this.question = html("b");
    this.verdict = html("b");
    this.feedback = html("span", { "aria-live": "polite" });
    this.guesses = [true, false].map((answer) =>
      button(answer ? "Yes" : "No", () => ask({ action: "guess", answer })),
    );
    this.overrule = button("Overrule", () => ask({ action: "overrule" }));
    const parts = [this.question, this.verdict, ...this.guesses, this.feedback, this.overrule];
    this.decision = html("div", { class: "dipkit-decision" }, ...parts);
    this.narration = html("div", { class: "dipkit-narration" }, this.text, this.decision);
    this.branchText = html("span");
    this.restore = button("Back to the algorithm's run", () => ask({ action: "restore" }));
    this.branch = html(
      "div",
      { class: "dipkit-branch", hidden: true },
      this.branchText,
      this.restore,
    );
    this.code = html("ol", { class: "dipkit-code", "aria-label": "Pseudo-code" });
    this.width = 0;
  }

  /** @param {Frame} frame */
  show(frame) {
    if (this.text.textContent !== frame.text) this.text.textContent = frame.text;
    this.showDecision(frame);
    this.branchText.textContent = frame.branch;
    this.branch.hidden = !frame.branch;
    this.restore.hidden = !frame.live;
    this.code.replaceChildren(
      ...frame.code.map((source, i) => {
        const style = `padding-left: ${1 + source.search(/\S/) / 2}em`;
        const current = i + 1 === frame.line && "step";
        return html("li", { "aria-current": current }, html("span", { style }, source.trim()));
      }),
    );
    if (this.narration.clientWidth !== this.width) this.narration.style.minHeight = "";
    this.width = this.narration.clientWidth;
    keepHeight(this.narration);
  }

  /** @param {Frame} frame */
  showDecision({ decision, guess, score, live }) {
    this.decision.hidden = !decision;
    const { question = "", answer = null, overruled = false } = decision ?? {};
    this.question.textContent = question;
    this.verdict.textContent = answer === null ? "" : answer ? "▲ Yes" : "▽ No";
    this.verdict.className = answer === null ? "" : answer ? "dipkit-yes" : "dipkit-no";
    for (const element of this.guesses) element.hidden = answer !== null;
    this.overrule.hidden = answer === null || !live;
    this.overrule.textContent = overruled ? "Undo overruling" : "Overrule";
    const outcome = guess === (answer !== overruled) ? "right" : "wrong";
    this.feedback.textContent =
      guess === null
        ? ""
        : `You said ${guess ? "yes" : "no"}: ${outcome}. Score: ${score[0]} of ${score[1]}.`;
  }
}
