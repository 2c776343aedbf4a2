// The entry point that anywidget loads.

/** @import { Model } from "./types.js" */
import { App } from "./app.js";
import { hidingTheStill } from "./still.js";

export default {
  /** @param {{model: Model, el: HTMLElement}} context */
  render({ model, el }) {
    const app = new App(model);
    el.classList.add("dipkit-host");
    el.append(app.element, hidingTheStill(model));
    app.show();
    return () => app.close();
  },
};
