// Editing points on the canvas, by pointer or by keys. The kernel holds them, and the picture follows.

/** @import { Canvas, Limits, Request } from "./types.js" */
/** @import { Link } from "./link.js" */
/** @import { PanelView } from "./panel.js" */
/** @import { Action, Dots } from "./stroke.js" */
import { svg } from "./dom.js";
import { nearest, REACH, Stroke } from "./stroke.js";

/** @typedef {"move" | "add" | "brush" | "erase" | "zoom"} Tool */

const KEY_STEP = 8; // pixels
/** @type {Record<string, Limits>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * @param {DataView} view
 * @returns {Limits[]}
 */
function pairsIn(view) {
  return Array.from({ length: view.byteLength / 16 }, (_, i) => [
    view.getFloat64(16 * i, true),
    view.getFloat64(16 * i + 8, true),
  ]);
}

export class Editor {
  /**
   * @param {Link} link
   * @param {(request: Request) => void} ask
   * @param {() => PanelView | undefined} findView
   */
  constructor(link, ask, findView) {
    this.link = link;
    this.ask = ask;
    this.findView = findView;
    /** @type {Tool} */
    this.tool = "move";
    /** @type {Canvas | null} */
    this.canvas = null;
    /** @type {Dots} */
    this.dots = { dots: [], selected: [], gone: [], come: [] };
    /** @type {Stroke | null} Under way, by the pointer or while a key is held. */
    this.stroke = null;
    /** @type {Stroke | null} The last move by keys, which further presses continue. */
    this.nudge = null;
    /** @type {Limits | null} Where the keys point, in pixels. */
    this.crosshair = null;
    /** From the pointer to the plot's pixels. It is fixed at the press, as the picture may shift. */
    this.locate = (/** @type {PointerEvent} */ _) => /** @type {Limits} */ ([0, 0]);
  }

  /**
   * Panels come and go in a drag, so it is their common parent that listens.
   * @param {HTMLElement} scene
   */
  watch(scene) {
    scene.addEventListener("pointerdown", (event) => this.press(event, scene));
    scene.addEventListener("pointermove", (event) => {
      if (scene.hasPointerCapture(event.pointerId)) this.extend(this.locate(event));
    });
    scene.addEventListener(
      "lostpointercapture",
      (event) => event.target === scene && this.finish(),
    );
    scene.addEventListener(
      "keyup",
      ({ key }) => key === "Shift" && this.crosshair && this.finish(),
    );
    scene.addEventListener("blur", () => {
      if (this.crosshair) this.finish();
      this.crosshair = null;
      this.redraw();
    });
  }

  /** @param {Canvas | null} canvas */
  show(canvas) {
    this.canvas = canvas;
    if (this.stroke || this.link.busy) return;
    const [dots, selected] = canvas ? [canvas.dots, canvas.selected].map(pairsIn) : [[], []];
    this.dots = { dots, selected, gone: [], come: [] };
  }

  /** @param {PanelView} view */
  claims(view) {
    return Boolean(this.canvas) && view.panel?.key === "canvas" && this.tool !== "zoom";
  }

  /**
   * @param {PointerEvent} event
   * @param {HTMLElement} scene
   */
  press(event, scene) {
    const view = this.findView();
    const isOnCanvas = view?.area.contains(/** @type {Node} */ (event.target));
    if (!view || !isOnCanvas || !this.claims(view) || event.button !== 0 || this.stroke) return;
    const at = view.pointer.locate(event);
    if (!view.x.contains(at[0]) || !view.y.contains(at[1])) return;
    const reach = event.pointerType === "touch" ? 2 * REACH : REACH;
    const stroke = this.strokeAt(view, at, event.shiftKey ? 0 : reach);
    /** @type {(event: PointerEvent) => Limits} */
    this.locate = ({ clientX, clientY }) => [
      stroke.start[0] + (clientX - event.clientX) / view.zoom,
      stroke.start[1] + (clientY - event.clientY) / view.zoom,
    ];
    [this.crosshair, this.stroke] = [null, stroke];
    scene.setPointerCapture(event.pointerId);
    this.extend(stroke.start);
  }

  /**
   * @param {PanelView} view
   * @param {Limits} at
   * @param {number} reach How far from a dot the pointer takes hold of it. With none, it selects.
   */
  strokeAt(view, at, reach) {
    const { dots, tool } = this;
    const options = { isFlat: this.canvas?.features === 1, movesSelection: false };
    const dot = reach ? nearest(dots.dots, at, [view.x, view.y], reach) : undefined;
    /** @type {Limits} */
    const held = dot ? [view.x.toPixel(dot[0]), view.y.toPixel(dot[1])] : at;
    if (tool !== "move") {
      return new Stroke(
        /** @type {Action} */ (tool),
        tool === "erase" ? held : at,
        view,
        dots,
        options,
      );
    }
    const box = reach ? this.selectionBox(view) : null;
    options.movesSelection = Boolean(box?.every(([low, high], i) => at[i] >= low && at[i] <= high));
    return new Stroke(dot || options.movesSelection ? "move" : "select", held, view, dots, options);
  }

  /**
   * Where a drag moves all the selected dots: from and to, in pixels, on each axis.
   * @param {PanelView} view
   */
  selectionBox(view) {
    const { selected } = this.dots;
    if (selected.length < 2) return null;
    return [view.x, view.y].map((scale, i) => {
      const isFree = i === 1 && this.canvas?.features === 1;
      const pixels = isFree ? scale.pixels : selected.map((dot) => scale.toPixel(dot[i]));
      return [Math.min(...pixels) - 5 * Number(!isFree), Math.max(...pixels) + 5 * Number(!isFree)];
    });
  }

  /** @param {Limits} to */
  extend(to) {
    const { stroke } = this;
    if (!stroke) return;
    stroke.extend(to);
    this.dots = stroke.after();
    if (stroke.action !== "select") this.ask(stroke.request(true));
    this.redraw();
  }

  finish() {
    const { stroke } = this;
    if (!stroke) return;
    this.stroke = null;
    const isClick = stroke.action === "move" && String(stroke.start) === String(stroke.end);
    const request = stroke.request(false);
    this.ask(isClick && !stroke.movesSelection ? { ...request, action: "select" } : request);
    this.redraw();
  }

  /**
   * Arrows move the selection, or else the crosshair. With Shift they drag, and Enter clicks.
   * @param {KeyboardEvent} event
   */
  takes({ key, shiftKey }) {
    const view = this.findView();
    if (!view || !this.claims(view)) return false;
    const hasSelection = this.tool === "move" && this.dots.selected.length > 0;
    if (key === "Delete" || key === "Backspace") {
      this.ask({ action: "delete" });
      return true;
    }
    if (!(key in ARROWS) && (key !== "Enter" || shiftKey)) return false;
    const [[left, right], [bottom, top]] = [view.x.pixels, view.y.pixels];
    const from = this.crosshair ?? [(left + right) / 2, (top + 3 * bottom) / 4];
    const [dx, dy] = (ARROWS[key] ?? [0, 0]).map((sign) => sign * KEY_STEP);
    /** @type {Limits} */
    const to = [
      Math.max(left, Math.min(from[0] + dx, right)),
      Math.max(top, Math.min(from[1] + dy, bottom)),
    ];
    this.crosshair = to;
    if (key === "Enter") this.click(view, to, hasSelection);
    else if (shiftKey) {
      this.stroke ??= this.strokeAt(view, from, 0);
      this.extend(to);
    } else if (hasSelection) this.nudgeBy(view, dx, dy);
    this.redraw();
    return true;
  }

  /**
   * Keys cannot aim well, so they take the nearest dot however far it is.
   * @param {PanelView} view
   * @param {Limits} at
   * @param {boolean} deselects
   */
  click(view, at, deselects) {
    if (deselects) return this.ask({ action: "select" });
    this.stroke = this.strokeAt(view, at, Number.POSITIVE_INFINITY);
    if (this.tool === "move") this.crosshair = this.stroke.start;
    this.dots = this.stroke.after();
    this.finish();
  }

  /**
   * Presses add up, since one alone may be less than the step that the data were rounded to.
   * @param {PanelView} view
   * @param {number} dx
   * @param {number} dy
   */
  nudgeBy(view, dx, dy) {
    if (!this.nudge || this.nudge.gesture !== this.link.lastGesture) {
      const options = { isFlat: this.canvas?.features === 1, movesSelection: true };
      this.nudge = new Stroke("move", [0, 0], view, this.dots, options);
    }
    this.nudge.extend([this.nudge.end[0] + dx, this.nudge.end[1] + dy]);
    this.dots = this.nudge.after();
    this.ask(this.nudge.request(false));
  }

  redraw() {
    this.findView()?.drawOverlay();
  }

  /**
   * @param {PanelView} view
   * @returns {SVGElement[]}
   */
  overlay(view) {
    if (!this.canvas || view.panel?.key !== "canvas") return [];
    const { x, y } = view;
    const discs = (/** @type {string} */ kind, /** @type {Limits[]} */ dots) => {
      const pixels = dots.map((dot) => [x.toPixel(dot[0]), y.toPixel(dot[1])]);
      const inside = pixels.filter(([px, py]) => x.contains(px) && y.contains(py));
      return svg("path", { class: `dipkit-${kind}`, d: inside.map((at) => `M${at}h0`).join("") });
    };
    const { selected, gone, come } = this.dots;
    // While the kernel keeps up, its own picture shows what came and went.
    const pending = this.link.slow ? [discs("gone-dots", gone), discs("come-dots", come)] : [];
    const shapes = [...pending, discs("selected", selected), discs("selected-cores", selected)];
    const { stroke, crosshair } = this;
    let box = this.tool === "move" ? this.selectionBox(view) : null;
    if (stroke?.action === "select") {
      box = [0, 1].map((i) => (i && stroke.isFlat ? y.pixels : [stroke.start[i], stroke.end[i]]));
    }
    if (box) {
      const [[x0, x1], [y0, y1]] = box.map((ends, i) => {
        const [low, high] = [x, y][i].pixels.toSorted((a, b) => a - b);
        return ends.map((end) => Math.max(low, Math.min(end, high)));
      });
      shapes.push(svg("path", { class: "dipkit-selection", d: `M${x0} ${y0}H${x1}V${y1}H${x0}z` }));
    }
    if (crosshair)
      shapes.push(svg("path", { class: "dipkit-crosshair", d: `M${crosshair}m-9 0h18m-9 -9v18` }));
    return shapes;
  }
}
