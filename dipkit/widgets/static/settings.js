// The menus and the zoom buttons.

/** @import { Frame, Menu, Model, Request, Zoom } from "./types.js" */
import { button, html, setAvailable } from "./dom.js";

const SPEEDS = [0.25, 0.5, 1, 2, 5];

class MenuView {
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
    if (String([...this.select.options].map((option) => option.text)) !== String(choices)) {
      this.select.replaceChildren(...choices.map((choice) => html("option", {}, choice)));
    }
    this.select.selectedIndex = chosen;
  }
}

export class Settings {
  /**
   * @param {Model} model
   * @param {(request: Request) => void} ask
   * @param {(name: string, value: unknown) => void} setTrait
   */
  constructor(model, ask, setTrait) {
    this.model = model;
    this.ask = ask;
    this.speeds = SPEEDS;
    this.speed = new MenuView("Speed", (choice) => setTrait("speed", this.speeds[choice]));
    this.level = new MenuView("Show", (choice) => setTrait("detail", choice === 1));
    /** @type {Map<string, MenuView>} */
    this.menus = new Map();
    this.parameters = html("div", { class: "dipkit-parameters" });
    this.element = html(
      "div",
      { class: "dipkit-settings" },
      this.parameters,
      this.level.element,
      this.speed.element,
    );
  }

  /** @param {Menu[]} menus */
  show(menus) {
    const speed = this.model.get("speed");
    this.speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    this.speed.show(
      this.speeds.map((value) => `${value}×`),
      this.speeds.indexOf(speed),
    );
    this.level.show(["outline", "detail"], Number(this.model.get("detail")));
    for (const { name, choices, chosen } of menus) {
      let menu = this.menus.get(name);
      if (!menu) {
        menu = new MenuView(name, (choice) => this.ask({ action: "choose", name, choice }));
        this.menus.set(name, menu);
        this.parameters.append(menu.element);
      }
      menu.show(choices, chosen);
    }
  }
}

export class ZoomBar {
  /** @param {(zoom: Zoom | null) => void} zoomTo */
  constructor(zoomTo) {
    /** @type {Record<"focus" | "extent", Zoom>} */
    this.targets = { focus: {}, extent: {} };
    this.focus = button("Zoom to range", () => zoomTo(this.targets.focus));
    this.extent = button("Show outliers", () => zoomTo(this.targets.extent));
    this.reset = button("Reset zoom", () => zoomTo(null));
    const hint = html("span", {}, "Drag across a plot to zoom.");
    this.element = html("div", { class: "dipkit-zoom" }, this.focus, this.extent, this.reset, hint);
  }

  /** @param {Frame} frame */
  show({ rows, zoom }) {
    const axes = rows.flatMap((row) => row.panels.flatMap((panel) => [panel.x, panel.y]));
    const linked = axes.filter((axis) => axis.link);
    for (const kind of /** @type {const} */ (["focus", "extent"])) {
      const offers = linked.filter((axis) => axis[kind]).map((axis) => [axis.link, axis[kind]]);
      this.targets[kind] = Object.fromEntries(offers);
      setAvailable(this[kind], offers.length > 0);
    }
    this.extent.hidden = Object.keys(this.targets.extent).length === 0;
    setAvailable(this.reset, Object.keys(zoom).length > 0);
    this.element.hidden = linked.length === 0;
  }
}
