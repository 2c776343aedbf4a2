// A labelled drop-down menu.

import { html } from "./dom.js";

export class MenuView {
  /**
   * @param {string} name
   * @param {(choice: number) => void} onChoice
   */
  constructor(name, onChoice) {
    this.select = html("select", { "aria-label": name });
    this.select.addEventListener("change", () => onChoice(this.select.selectedIndex));
    this.element = html("label", {}, name, this.select);
  }

  /**
   * @param {string[]} choices
   * @param {number} chosen
   */
  show(choices, chosen) {
    if (String([...this.select.options].map((option) => option.textContent)) !== String(choices)) {
      this.select.replaceChildren(...choices.map((choice) => html("option", {}, choice)));
    }
    this.select.selectedIndex = chosen;
  }
}
