// A scene: its tabs, and the chosen one's panels. Panels keep their elements from step to step.

/** @import { Row, Tab } from "./types.js" */
/** @import { PanelContext } from "./panel.js" */
import { button, html } from "./dom.js";
import { PanelView } from "./panel.js";

/** @param {Row[]} rows */
export function panelsOf(rows) {
  return rows.flatMap((row) => row.stacks.flatMap((stack) => stack.panels));
}

export class SceneView {
  /** @param {PanelContext} context */
  constructor(context) {
    this.context = context;
    this.element = html("div", { class: "dipkit-scene" });
    this.tabBar = html("div", { class: "dipkit-tabs", role: "tablist", "aria-label": "Pictures" });
    this.tabBar.addEventListener("keydown", (event) => this.chooseByKey(event));
    /** @type {Tab[]} */
    this.tabs = [];
    this.wanted = "";
    /** @type {PanelView[]} */
    this.views = [];
    this.layout = this.size = "";
    this.request = 0;
    this.observer = new ResizeObserver(() => {
      if (this.measuredSize() === this.size) return;
      // Drawing changes heights, which an observer must not do in its own callback.
      cancelAnimationFrame(this.request);
      this.request = requestAnimationFrame(() => this.draw());
    });
    this.observer.observe(this.element);
  }

  /** The tab that was chosen last, wherever a step has it, and else the first. */
  get current() {
    return this.tabs.find((tab) => tab.name === this.wanted) ?? this.tabs[0];
  }

  /** @param {Tab[]} tabs */
  show(tabs) {
    this.prepare(tabs);
    this.draw();
  }

  /**
   * All of `show` that needs no measuring.
   * @param {Tab[]} tabs
   */
  prepare(tabs) {
    this.tabs = tabs;
    this.showTabs();
    const { rows } = this.current;
    this.arrange(rows);
    for (const [i, panel] of panelsOf(rows).entries()) this.views[i].prepare(panel);
  }

  showTabs() {
    const names = this.tabs.map((tab) => tab.name);
    if (String([...this.tabBar.children].map((tab) => tab.textContent)) !== String(names)) {
      this.tabBar.replaceChildren(...names.map((name) => button(name, () => this.choose(name))));
    }
    this.tabBar.style.visibility = names.length > 1 ? "" : "hidden";
    for (const tab of this.tabBar.children) {
      const selected = tab.textContent === this.current.name;
      tab.setAttribute("role", "tab");
      tab.setAttribute("aria-selected", String(selected));
      tab.setAttribute("tabindex", selected ? "0" : "-1");
    }
  }

  /** @param {string} name */
  choose(name) {
    this.wanted = name;
    this.show(this.tabs);
  }

  /** @param {KeyboardEvent} event */
  chooseByKey(event) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    event.stopPropagation();
    const at = (this.tabs.indexOf(this.current) + direction + this.tabs.length) % this.tabs.length;
    this.choose(this.tabs[at].name);
    /** @type {HTMLElement} */ (this.tabBar.children[at]).focus();
  }

  /** @param {Row[]} rows */
  arrange(rows) {
    const layout = JSON.stringify(
      rows.map((row) => [
        row.height,
        row.stacks.map((s) => [s.width, s.panels.map((p) => p.height)]),
      ]),
    );
    if (layout === this.layout) return;
    this.layout = layout;
    this.views = [];
    const elements = rows.map((row) => {
      const stacks = row.stacks.map(({ width, panels }) => {
        const total = panels.reduce((sum, panel) => sum + panel.height, 0);
        const figures = panels.map((panel) => {
          const view = new PanelView(this.context);
          view.element.style.setProperty("--height", String((row.height * panel.height) / total));
          this.views.push(view);
          return view.element;
        });
        return html("div", { class: "dipkit-stack", style: `--width: ${width}` }, ...figures);
      });
      return html("div", { class: "dipkit-row", style: `--height: ${row.height}` }, ...stacks);
    });
    this.element.replaceChildren(...elements);
  }

  measuredSize() {
    return `${this.element.clientWidth} ${this.element.clientHeight}`;
  }

  draw() {
    this.size = this.measuredSize();
    // The stylesheet enlarges the type on a large screen, and the plots follow it.
    const zoom = Number.parseFloat(getComputedStyle(this.element).fontSize) / 13 || 1;
    for (const draw of this.views.map((view) => view.measure(zoom))) draw();
  }

  close() {
    this.observer.disconnect();
    cancelAnimationFrame(this.request);
  }
}
