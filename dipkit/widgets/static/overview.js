// A comparison's first view: all the results, and a button for the run behind each.

/** @import { BaseFrame, Model } from "./types.js" */
import { MenuView } from "./controls.js";
import { button, html } from "./dom.js";
import { hosted } from "./host.js";
import { changeDetector } from "./reuse.js";
import { Shell } from "./shell.js";

/** @typedef {BaseFrame & {methods: string[], sides: string[]}} OverviewFrame */

const MOST_BUTTONS = 4; // more would take several rows from the pictures

/** @extends {Shell<OverviewFrame>} */
class Overview extends Shell {
  /** @param {Model} model */
  constructor(model) {
    super(model, "dipkit-overview");
    this.methods = html("div", {
      class: "dipkit-methods",
      role: "group",
      "aria-label": "Step through",
    });
    this.sides = html("div", { class: "dipkit-sides" });
    this.methodsChanged = changeDetector();
    const corner = html("div", { class: "dipkit-corner" }, this.toolbox.element, this.fullScreen);
    this.parts.append(
      html("div", { class: "dipkit-top" }, this.title, corner),
      this.notice,
      html("div", { class: "dipkit-narration" }, this.text),
      this.scene.tabBar,
      this.sides,
      this.scene.element,
      this.methods,
      this.footer,
    );
    this.focusGroups.add(corner, this.methods, this.footer);
  }

  /** @param {OverviewFrame} frame */
  paintOwn({ methods, sides }) {
    this.sides.hidden = sides.length === 0;
    this.sides.replaceChildren(...sides.map((words) => html("p", {}, words)));
    if (!this.methodsChanged(methods)) return;
    if (methods.length > MOST_BUTTONS) {
      const menu = new MenuView("Step through", (at) =>
        this.go({ action: "open", number: at - 1 }),
      );
      menu.show(["choose a method", ...methods], 0);
      return this.methods.replaceChildren(menu.element);
    }
    const buttons = methods.map((title, number) =>
      Object.assign(
        button(title, () => this.go({ action: "open", number })),
        { title },
      ),
    );
    this.methods.replaceChildren("Step through", ...buttons);
  }
}

export default hosted((model) => new Overview(model));
