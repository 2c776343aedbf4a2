// A scene's rows of panels. Panels keep their elements from step to step.

/** @import { Row } from "./types.js" */
/** @import { PanelHandlers } from "./panel.js" */
import { html } from "./dom.js";
import { PanelView } from "./panel.js";

export class SceneView {
  /** @param {PanelHandlers} handlers */
  constructor(handlers) {
    this.handlers = handlers;
    this.element = html("div", { class: "dipkit-scene" });
    /** @type {PanelView[][]} */
    this.views = [];
    this.width = 0;
    this.request = 0;
    this.observer = new ResizeObserver(() => {
      if (this.element.clientWidth === this.width) return;
      // Drawing changes heights, which an observer must not do in its own callback.
      cancelAnimationFrame(this.request);
      this.request = requestAnimationFrame(() => {
        for (const view of this.views.flat()) view.header.style.minHeight = "";
        this.draw();
      });
    });
    this.observer.observe(this.element);
  }

  /** @param {Row[]} rows */
  show(rows) {
    if (
      String(rows.map((row) => row.panels.length)) !== String(this.views.map((row) => row.length))
    ) {
      this.views = rows.map((row) => row.panels.map(() => new PanelView(this.handlers)));
      this.element.replaceChildren(
        ...this.views.map((row) =>
          html("div", { class: "dipkit-row" }, ...row.map((view) => view.element)),
        ),
      );
    }
    for (const [i, row] of rows.entries()) {
      for (const [j, panel] of row.panels.entries()) this.views[i][j].prepare(panel, row.height);
    }
    this.draw();
  }

  draw() {
    this.width = this.element.clientWidth;
    for (const draw of this.views.flat().map((view) => view.measure())) draw();
  }

  close() {
    this.observer.disconnect();
    cancelAnimationFrame(this.request);
  }
}
