// The controls of parameters and settings: a menu, a slider with its value to type over, or a field.

/** @import { Control, Request } from "./types.js" */
import { consume, focusedElement, html } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { uniqueName } from "./link.js";
import { changeDetector } from "./reuse.js";

export class MenuView {
  /**
   * @param {string} name
   * @param {(choice: number) => void} onChoice
   */
  constructor(name, onChoice) {
    this.select = html("select", { "aria-label": name });
    this.select.addEventListener("change", () => onChoice(this.select.selectedIndex));
    this.element = html("label", {}, html("span", {}, name), this.select);
    this.changed = changeDetector();
  }

  /**
   * @param {string[]} choices
   * @param {number} chosen
   */
  show(choices, chosen) {
    if (this.changed(choices)) {
      this.select.replaceChildren(...choices.map((choice) => html("option", {}, choice)));
    }
    this.select.selectedIndex = chosen;
  }
}

class SliderView {
  /**
   * @param {string} name
   * @param {(request: Request) => void} ask
   */
  constructor(name, ask) {
    /** @type {string[]} The notches' values. */
    this.choices = [];
    this.gesture = "";
    this.slider = html("input", { type: "range", min: 0, "aria-label": name });
    this.typed = html("input", { type: "text", inputmode: "decimal", tabindex: -1 });
    this.typed.setAttribute("aria-label", `${name}, typed`);
    this.element = html("label", {}, html("span", {}, name), this.slider, this.typed);
    const slide = (/** @type {boolean} */ hurried) => {
      this.gesture ||= uniqueName();
      this.showValue(this.choices[this.slider.valueAsNumber]);
      ask({ action: "choose", name, value: this.typed.value, gesture: this.gesture, hurried });
      if (!hurried) this.gesture = "";
    };
    this.slider.addEventListener("input", () => slide(true));
    this.slider.addEventListener("change", () => slide(false));
    // A drag that ends where it began is no change to the browser, but the kernel followed it.
    this.slider.addEventListener("pointerup", () => setTimeout(() => this.gesture && slide(false)));
    listenToKeys(this.slider, (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.ctrlKey) return;
      consume(event);
      this.typed.focus();
      this.typed.select();
    });
    this.typed.addEventListener("change", () => {
      ask({ action: "choose", name, value: this.typed.value, gesture: uniqueName() });
    });
  }

  /**
   * @param {string[]} choices
   * @param {number} chosen
   */
  show(choices, chosen) {
    if (this.gesture) return;
    this.choices = choices;
    this.slider.max = String(choices.length - 1);
    this.slider.value = String(chosen);
    this.showValue(choices[chosen]);
  }

  /** @param {string} value */
  showValue(value) {
    this.typed.value = value;
    this.slider.setAttribute("aria-valuetext", value);
  }
}

class FieldView {
  /**
   * @param {string} name
   * @param {(request: Request) => void} ask
   */
  constructor(name, ask) {
    this.typed = html("input", { type: "text", "aria-label": name, spellcheck: "false" });
    this.typed.addEventListener("change", () =>
      ask({ action: "choose", name, value: this.typed.value }),
    );
    this.element = html("label", {}, html("span", {}, name), this.typed);
  }

  /** @param {string[]} choices Only the present value. */
  show([value]) {
    this.typed.value = value;
    this.typed.style.width = `${Math.min(Math.max(value.length, 6), 22) + 2}ch`;
  }
}

export class Controls {
  /** @param {(request: Request) => void} ask */
  constructor(ask) {
    this.ask = ask;
    /** @type {(MenuView | SliderView | FieldView)[]} */
    this.views = [];
    this.element = html("div", { class: "dipkit-controls" });
    this.changed = changeDetector();
  }

  /** @param {Control[]} controls */
  show(controls) {
    if (this.changed(controls.map(({ name, kind }) => [name, kind]))) {
      const focused = this.views.findIndex((view) =>
        view.element.contains(focusedElement(this.element)),
      );
      this.views = controls.map(({ name, kind }) => {
        if (kind === "slider") return new SliderView(name, this.ask);
        if (kind === "field") return new FieldView(name, this.ask);
        return new MenuView(name, (choice) => this.ask({ action: "choose", name, choice }));
      });
      this.element.replaceChildren(...this.views.map((view) => view.element));
      this.views[focused]?.element.focus();
    }
    for (const [i, { choices, chosen }] of controls.entries()) this.views[i].show(choices, chosen);
  }
}
