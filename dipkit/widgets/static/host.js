// Putting a widget into the page of whatever runs the notebook.

/** @import { Model } from "./types.js" */
/** @import { Shell } from "./shell.js" */
import { StillKeeper } from "./still.js";

/**
 * What anywidget takes as a module's default export.
 * @param {(model: Model) => Shell<any>} make
 */
export function hosted(make) {
  return {
    /** @param {{model: Model, el: HTMLElement}} context */
    render({ model, el }) {
      const widget = make(model);
      const still = new StillKeeper(widget);
      el.classList.add("dipkit-host");
      el.append(widget.element, still.hider);
      widget.show();
      widget.onPaint = () => still.outdate();
      passOnTheFocus(widget);
      return () => {
        still.close();
        widget.close();
      };
    },
  };
}

/**
 * A comparison shows one widget at a time, and the one that comes takes over the focus.
 * @param {Shell<any>} widget
 */
function passOnTheFocus({ element, onPaint }) {
  const comparison = () =>
    /** @type {HTMLElement | null} */ (element.closest(".dipkit-comparison"));
  element.addEventListener("click", () => comparison()?.setAttribute("data-in-use", ""), true);
  const placed = new ResizeObserver(() => {
    if (!comparison()?.hasAttribute("data-in-use")) return;
    placed.disconnect();
    if (document.activeElement === document.body) element.focus({ preventScroll: true });
    onPaint();
  });
  placed.observe(element);
}
