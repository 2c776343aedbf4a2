// Zooming: what a drag or a key asks for, and the buttons.

/** @import { Axis, Limits, Zoom } from "./types.js" */
/** @import { Scale } from "./axes.js" */
/** @import { PanelView } from "./panel.js" */
import { button, html, setAvailable } from "./dom.js";

export const LEAST_DRAG = 6;
const LEAST_RISE = 20; // a flatter drag was meant to be level

/**
 * Whether a drag zooms the upright axis too.
 * @param {PanelView} view
 * @param {Limits} start In pixels.
 * @param {Limits} end
 */
export function zoomsUpright(view, start, end) {
  return Boolean(view.panel?.y.link) && Math.abs(end[1] - start[1]) >= LEAST_RISE;
}

/**
 * @param {Axis} axis
 * @param {Scale} scale
 * @param {number} from In pixels.
 * @param {number} to
 * @returns {Zoom} Empty if floating-point numbers cannot tell the two apart.
 */
function between(axis, scale, from, to) {
  const [a, b] = [scale.toValue(from), scale.toValue(to)];
  if (!axis.link || Math.abs(b - a) <= 1e-11 * Math.abs(a)) return {};
  return { [axis.link]: a < b === axis.limits[0] < axis.limits[1] ? [a, b] : [b, a] };
}

/**
 * @param {PanelView} view
 * @param {Limits} start In pixels.
 * @param {Limits} end
 * @returns {Zoom}
 */
export function zoomByDrag(view, start, end) {
  const { panel, x, y } = view;
  if (!panel) return {};
  const across =
    Math.abs(end[0] - start[0]) < LEAST_DRAG ? {} : between(panel.x, x, start[0], end[0]);
  if (zoomsUpright(view, start, end))
    return { ...across, ...between(panel.y, y, start[1], end[1]) };
  if (!panel.equal) return across;
  // To scale, one axis cannot zoom without the other.
  const half =
    ((end[0] - start[0]) * (y.pixels[1] - y.pixels[0])) / (x.pixels[1] - x.pixels[0]) / 2;
  return { ...across, ...between(panel.y, y, end[1] - half, end[1] + half) };
}

/** @type {Record<string, Limits>} The new ends, as shares of the old axis. */
const ZOOM_KEYS = {
  "+": [0.2, 0.8],
  "=": [0.2, 0.8],
  "-": [-1 / 3, 4 / 3],
  "<": [-0.2, 0.8],
  ">": [0.2, 1.2],
};

/**
 * All panels zoom about their middles, or move sideways.
 * @param {string} key
 * @param {PanelView[]} views
 * @returns {Zoom | null | undefined} Null to reset, and undefined for any other key.
 */
export function zoomByKey(key, views) {
  if (key === "0") return null;
  if (!(key in ZOOM_KEYS)) return undefined;
  const stretch = (/** @type {Axis} */ axis, /** @type {Scale} */ scale) => {
    const [from, to] = ZOOM_KEYS[key].map((t) => (1 - t) * scale.pixels[0] + t * scale.pixels[1]);
    return between(axis, scale, from, to);
  };
  const zooms = views.map(
    ({ panel, x, y }) =>
      panel && {
        ...stretch(panel.x, x),
        ...(panel.equal && !"<>".includes(key) && stretch(panel.y, y)),
      },
  );
  return Object.assign({}, ...zooms);
}

export class ZoomBar {
  /** @param {(zoom: Zoom | null) => void} zoomTo */
  constructor(zoomTo) {
    /** @type {Record<"focus" | "extent", Zoom>} */
    this.targets = { focus: {}, extent: {} };
    this.focus = button("Zoom to range", () => zoomTo(this.targets.focus));
    this.extent = button("Show outliers", () => zoomTo(this.targets.extent));
    this.reset = button("Reset zoom", () => zoomTo(null));
    this.reset.title = "To zoom, drag across a plot, or press + and − on it";
    this.element = html("div", { class: "dipkit-zoom" }, this.focus, this.extent, this.reset);
  }

  /**
   * @param {Axis[]} axes Those on show.
   * @param {Zoom} zoom
   */
  show(axes, zoom) {
    for (const kind of /** @type {const} */ (["focus", "extent"])) {
      const offers = axes.filter((axis) => axis.link && axis[kind]);
      this.targets[kind] = Object.fromEntries(
        offers.map((axis) => [axis.link, axis[kind] ?? axis.limits]),
      );
      this[kind].hidden = offers.length === 0;
    }
    setAvailable(this.reset, Object.keys(zoom).length > 0);
  }
}
