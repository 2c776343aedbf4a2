// A saved notebook has a picture after each widget, for viewers that cannot run it.

/** @import { Model } from "./types.js" */
import { html } from "./dom.js";

/**
 * A style that hides a widget's picture for as long as it is on the page.
 * @param {Model} model
 */
export function hidingTheStill(model) {
  const name = CSS.escape(`dipkit-still-${model.get("_still_name")}`);
  return html("style", {}, `.${name} { display: none !important; }`);
}
