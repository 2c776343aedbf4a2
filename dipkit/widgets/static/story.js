// The words: the narration with its decision, and the pseudo-code.

/** @import { Frame } from "./types.js" */
import { html, keepHeight } from "./dom.js";

export class Story {
  constructor() {
    this.text = html("p", { role: "status" });
    this.decision = html("p", { class: "dipkit-decision" });
    this.narration = html("div", { class: "dipkit-narration" }, this.text, this.decision);
    this.code = html("ol", { class: "dipkit-code", "aria-label": "Pseudo-code" });
    this.width = 0;
  }

  /** @param {Frame} frame */
  show({ text, decision, code, line }) {
    if (this.text.textContent !== text) this.text.textContent = text;
    this.decision.replaceChildren();
    if (decision) {
      const [name, word] = decision.answer ? ["dipkit-yes", "▲ Yes"] : ["dipkit-no", "▽ No"];
      this.decision.append(`${decision.question} `, html("b", { class: name }, word));
    }
    this.code.replaceChildren(
      ...code.map((source, i) => {
        const style = `padding-left: ${1 + source.search(/\S/) / 2}em`;
        const current = i + 1 === line && "step";
        return html("li", { "aria-current": current }, html("span", { style }, source.trim()));
      }),
    );
    if (this.narration.clientWidth !== this.width) this.narration.style.minHeight = "";
    this.width = this.narration.clientWidth;
    keepHeight(this.narration);
  }
}
