// Terms in a text, each explained on hover and on focus.

import { html } from "./dom.js";

export class Glossary {
  /** @param {Record<string, string>} meanings By spelling, in lower case. */
  constructor(meanings) {
    this.meanings = meanings;
    const spellings = Object.keys(meanings)
      .sort((a, b) => b.length - a.length)
      .map((spelling) => spelling.replace(/[.+]/g, "\\$&"));
    const [start, end] = ["(?<![\\p{L}\\d_'-])", "(?![\\p{L}\\d_-])"];
    this.pattern = new RegExp(`${start}(${spellings.join("|") || "$^"})(?:e?s)?${end}`, "giu");
    this.tip = html("div", { class: "dipkit-tip", role: "tooltip", hidden: true });
  }

  /**
   * The text as nodes. Each term is explained on hover, but few are underlined, so that they stand out.
   * @param {string} text
   * @param {number} [underlined] How many. The longest are taken, as the least everyday.
   */
  marked(text, underlined = 0) {
    const meaningOf = (/** @type {RegExpExecArray} */ match) =>
      this.meanings[match[1].toLowerCase()];
    const matches = [...text.matchAll(this.pattern)].filter(meaningOf);
    const firsts = matches.filter(
      (a, i) => matches.findIndex((b) => meaningOf(a) === meaningOf(b)) === i,
    );
    const chosen = firsts.toSorted((a, b) => b[1].length - a[1].length).slice(0, underlined);
    /** @type {(Node | string)[]} */
    const nodes = [];
    let done = 0;
    for (const match of firsts) {
      const look = chosen.includes(match) ? { class: "dipkit-term", tabindex: -1 } : {};
      const term = html("span", { ...look, "aria-description": meaningOf(match) }, match[0]);
      nodes.push(text.slice(done, match.index), term);
      done = match.index + match[0].length;
    }
    return [...nodes, text.slice(done)];
  }

  /** @param {HTMLElement} root The element whose terms to explain. */
  watch(root) {
    root.append(this.tip);
    for (const name of ["pointerover", "focusin"]) {
      root.addEventListener(name, ({ target }) => {
        if (target !== this.tip) this.explain(/** @type {Element} */ (target), root);
      });
    }
    for (const name of ["pointerleave", "focusout"]) root.addEventListener(name, () => this.hide());
  }

  /**
   * @param {Element} target
   * @param {HTMLElement} root
   */
  explain(target, root) {
    this.tip.hidden = !target.matches("span[aria-description]");
    if (this.tip.hidden) return;
    this.tip.textContent = target.getAttribute("aria-description");
    const [term, outer] = [target.getBoundingClientRect(), root.getBoundingClientRect()];
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    const top = term.bottom + height < outer.bottom ? term.bottom : term.top - height;
    this.tip.style.left = `${Math.max(0, Math.min(term.left, outer.right - width - 4) - outer.left)}px`;
    this.tip.style.top = `${top - outer.top}px`;
  }

  hide() {
    this.tip.hidden = true;
  }
}
