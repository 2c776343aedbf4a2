// The pseudo-code, or the user's own source, with the current line lit.

/** @import { Frame } from "./types.js" */
/** @import { Glossary } from "./glossary.js" */
import { button, html, setText } from "./dom.js";
import { changeDetector } from "./reuse.js";

export class CodeView {
  /** @param {Glossary} glossary */
  constructor(glossary) {
    this.glossary = glossary;
    this.lines = html("ol", { "aria-label": "Pseudo-code" });
    this.calls = html("p", { class: "dipkit-calls", hidden: true });
    const unfold = button("All lines", () => {
      const isUnfolded = this.element.classList.toggle("dipkit-unfolded");
      unfold.setAttribute("aria-expanded", String(isUnfolded));
    });
    unfold.setAttribute("aria-expanded", "false");
    /** @type {HTMLElement} */
    this.element = html("div", { class: "dipkit-code" }, this.lines, this.calls, unfold);
    this.changed = changeDetector();
  }

  /** @param {Frame} frame */
  show({ code, numbers, line, callers, calls, failed }) {
    const isSource = numbers.length > 0;
    if (this.changed(code, numbers)) {
      this.element.classList.toggle("dipkit-source", isSource);
      if (isSource) this.lines.tabIndex = 0; // it scrolls
      this.lines.replaceChildren(
        ...code.map((source, i) => {
          const style = `padding-left: ${Math.max(source.search(/\S/), 0) * (isSource ? 0.25 : 0.4)}em`;
          const words = isSource ? [source.trim() || " "] : this.glossary.marked(source.trim());
          return html(
            "li",
            { "data-line": isSource ? numbers[i] || "" : i + 1 },
            html("div", { style }, ...words),
          );
        }),
      );
    }
    for (const [i, item] of [...this.lines.children].entries()) {
      item.ariaCurrent = i + 1 === line ? "step" : null;
      item.classList.toggle("dipkit-caller", callers.includes(i + 1));
    }
    this.element.classList.toggle("dipkit-failed", failed);
    setText(this.calls, calls);
    this.calls.hidden = !calls;
  }

  /** This measures, so it comes after all other changes to the page. */
  revealLine() {
    const lit = /** @type {HTMLElement | null} */ (this.lines.querySelector("[aria-current]"));
    if (!lit || !this.element.matches(".dipkit-source")) return;
    const { scrollTop, clientHeight } = this.lines;
    const [top, margin] = [lit.offsetTop, 2 * lit.offsetHeight];
    if (top < scrollTop || top + margin > scrollTop + clientHeight) {
      this.lines.scrollTop = top - clientHeight / 2;
    }
  }
}
