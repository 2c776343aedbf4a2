// A scene: its tabs, and the chosen one's panels. Panels keep their elements from step to step.

/** @import { Panel, Row, Tab } from "./types.js" */
/** @import { PanelContext } from "./panel.js" */
import { button, consume, html } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { PanelView } from "./panel.js";
import { zoomByKey } from "./zooming.js";

/** @param {Row[]} rows */
export function panelsOf(rows) {
  return rows.flatMap((row) => row.stacks.flatMap((stack) => stack.panels));
}

/**
 * What a panel is known by from step to step. After a colon, a title may give a verdict.
 * @param {Panel | null} panel
 */
function nameOf(panel) {
  return panel?.key || panel?.title.split(":")[0];
}

export class SceneView {
  /** @param {PanelContext} context */
  constructor(context) {
    this.context = context;
    this.element = html("div", { class: "dipkit-scene", role: "group", tabindex: 0 });
    listenToKeys(this.element, (event) => this.onKey(event));
    this.picked = -1;
    this.tabBar = html("div", { class: "dipkit-tabs", role: "tablist", "aria-label": "Pictures" });
    listenToKeys(this.tabBar, (event) => this.chooseByKey(event));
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
    const choosing = this.views.some((view) => view.pickable().length)
      ? ", up and down choose"
      : "";
    this.element.setAttribute("aria-label", `Pictures. Plus and minus zoom${choosing}`);
  }

  showTabs() {
    const names = this.tabs.map((tab) => tab.name);
    if (String([...this.tabBar.children].map((tab) => tab.textContent)) !== String(names)) {
      this.tabBar.replaceChildren(...names.map((name) => button(name, () => this.choose(name))));
    }
    this.tabBar.hidden = names.length < 2;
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
    this.context.showTab?.(name);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (this.context.editor?.takes(event)) return consume(event);
    const zoom = zoomByKey(event.key, this.views);
    const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const marks = this.views.map((view) => view.pickable()).find((own) => own.length);
    if (zoom !== undefined) this.context.zoom(zoom);
    else if (direction && marks) {
      const picks = [...new Set(marks.flatMap((mark) => mark.picks ?? []))];
      this.picked = picks.at((picks.indexOf(this.picked) + direction) % picks.length) ?? -1;
      this.context.pick(marks[0].picking, this.picked);
    } else return;
    consume(event);
  }

  /** @param {KeyboardEvent} event */
  chooseByKey(event) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!direction) return;
    consume(event);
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
    const [before, views] = [this.views, this.viewsFor(panelsOf(rows))];
    if (layout === this.layout && views.every((view, i) => view === before[i])) return;
    for (const view of before) if (!views.includes(view)) view.close();
    [this.layout, this.views] = [layout, views];
    const unplaced = views.values();
    const elements = rows.map((row) => {
      const stacks = row.stacks.map(({ width, panels }) => {
        const total = panels.reduce((sum, panel) => sum + panel.height, 0);
        const figures = panels.map((panel) => {
          const view = /** @type {PanelView} */ (unplaced.next().value);
          view.element.style.setProperty("--height", String((row.height * panel.height) / total));
          return view.element;
        });
        return html("div", { class: "dipkit-stack", style: `--width: ${width}` }, ...figures);
      });
      return html("div", { class: "dipkit-row", style: `--height: ${row.height}` }, ...stacks);
    });
    this.element.replaceChildren(...elements);
  }

  /**
   * A panel keeps the view that had its name, so that its marks can move. Others take what is left.
   * @param {Panel[]} panels
   */
  viewsFor(panels) {
    const free = new Set(this.views);
    const claim = (/** @type {PanelView | undefined} */ view) =>
      view && free.delete(view) ? view : undefined;
    const named = panels.map((panel) =>
      claim([...free].find((view) => nameOf(view.panel) === nameOf(panel))),
    );
    return named.map((view, i) => view ?? claim(this.views[i]) ?? new PanelView(this.context));
  }

  measuredSize() {
    return `${this.element.clientWidth} ${this.element.clientHeight}`;
  }

  /** @param {boolean} [moving] Whether marks move to their new places. */
  draw(moving = false) {
    this.size = this.measuredSize();
    // The stylesheet enlarges the type on a large screen, and the plots follow it.
    const zoom = Number.parseFloat(getComputedStyle(this.element).fontSize) / 13 || 1;
    for (const draw of this.views.map((view) => view.measure(zoom))) draw(moving);
  }

  close() {
    this.observer.disconnect();
    cancelAnimationFrame(this.request);
    for (const view of this.views) view.close();
  }
}
