// Scales, ticks and axes.

/** @import { Axis, Limits } from "./types.js" */
import { svg } from "./dom.js";

export const RIGHT_MARGIN = 8;

export class Scale {
  /**
   * @param {Limits} limits In data units.
   * @param {Limits} pixels
   */
  constructor(limits, pixels) {
    this.limits = limits;
    this.pixels = pixels;
    this.factor = (pixels[1] - pixels[0]) / (limits[1] - limits[0]);
  }

  /** @param {number} value */
  toPixel(value) {
    const pixel = this.pixels[0] + (value - this.limits[0]) * this.factor;
    // Browsers drop a path that has an enormous coordinate.
    return Math.round(Math.max(-1e6, Math.min(1e6, pixel)) * 10) / 10;
  }

  /** @param {number} pixel */
  toValue(pixel) {
    return this.limits[0] + (pixel - this.pixels[0]) / this.factor;
  }

  /**
   * The same centre, with this many pixels per unit.
   * @param {number} factor
   */
  widened(factor) {
    const middle = (this.limits[0] + this.limits[1]) / 2;
    const half = ((this.limits[1] - middle) * Math.abs(this.factor)) / factor;
    return new Scale([middle - half, middle + half], this.pixels);
  }

  /**
   * A number without the digits that one pixel cannot tell apart.
   * @param {number} value
   */
  rounded(value) {
    const step = 10 ** Math.floor(-Math.log10(Math.abs(this.factor)));
    return Number((Math.round(value / step) * step).toPrecision(15));
  }

  /** @param {number} pixel */
  contains(pixel) {
    return (pixel - this.pixels[0]) * (pixel - this.pixels[1]) <= 0;
  }

  /**
   * A value, with the digits that one pixel can tell apart.
   * @param {number} value
   */
  format(value) {
    return formatNumber(value, 1 / Math.abs(this.factor));
  }
}

/**
 * @param {number} value
 * @param {number} resolution
 */
function formatNumber(value, resolution) {
  if (Math.abs(value) < resolution / 2) return "0";
  const magnitude = Math.floor(Math.log10(Math.abs(value)) + 1e-9);
  const digits = magnitude - Math.floor(Math.log10(resolution) + 1e-9) + 1;
  const least = magnitude < 7 ? Math.max(magnitude + 1, 1) : 1;
  const rounded = Number(value.toPrecision(Math.min(15, Math.max(least, digits))));
  const text = magnitude > 6 || magnitude < -4 ? rounded.toExponential() : String(rounded);
  return text.replace(/^-/, "−");
}

/**
 * @param {Axis} axis
 * @param {Scale} scale
 * @param {number} spacing The least distance between ticks, in pixels.
 * @returns {[number, string][]}
 */
function ticksOf(axis, scale, spacing) {
  const [low, high] = [Math.min(...scale.limits), Math.max(...scale.limits)];
  if (axis.ticks) return axis.ticks.filter(([value]) => value >= low && value <= high);
  const rough = spacing / Math.abs(scale.factor);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.min(Math.floor(high / step) - first + 1, 50) || 0;
  return Array.from({ length }, (_, i) => [
    (first + i) * step,
    formatNumber((first + i) * step, step),
  ]);
}

/**
 * Without the ticks whose texts would print over the one before.
 * @param {[number, string][]} ticks
 * @param {Scale} scale
 * @param {(text: string) => number} sizeOf In pixels, along the axis.
 */
function apart(ticks, scale, sizeOf) {
  let [last, size] = [Number.NEGATIVE_INFINITY, 0];
  return ticks.filter(([value, text]) => {
    if (Math.abs(scale.toPixel(value) - last) < (size + sizeOf(text)) / 2) return false;
    [last, size] = [scale.toPixel(value), sizeOf(text)];
    return true;
  });
}

/** @param {Axis} axis */
export function bottomMargin(axis) {
  return 5 + (axis.ticks?.length === 0 ? 0 : 14) + (axis.label ? 14 : 0);
}

/**
 * The room that a vertical axis needs. Most get the same, so that stacked panels line up.
 * @param {Axis} axis
 */
export function leftMargin(axis) {
  if (axis.ticks?.length === 0) return axis.label ? 20 : 8;
  const scale = new Scale(axis.limits, [0, 100]);
  const widths = ticksOf(axis, scale, 24).map(([, text]) => 6.6 * text.length);
  return Math.max(54, Math.max(0, ...widths) + (axis.label ? 24 : 8));
}

/**
 * Grid lines, ticks and labels.
 * @param {Axis} xAxis
 * @param {Axis} yAxis
 * @param {Scale} x
 * @param {Scale} y
 */
export function drawAxes(xAxis, yAxis, x, y) {
  const [left, right] = x.pixels;
  const [bottom, top] = y.pixels;
  const group = svg("g", { class: "dipkit-axes" });
  const longest = Math.max(...x.limits.map((value) => x.format(value).length));
  const across = ticksOf(xAxis, x, Math.max(45, 8 * longest));
  for (const [value, text] of apart(across, x, (text) => 5.8 * text.length + 2)) {
    const at = x.toPixel(value);
    // A number that the panel's edge cut short would read as another.
    const middle = Math.min(at, right + RIGHT_MARGIN - 3.3 * text.length);
    group.append(
      svg("path", { d: `M${at} ${bottom}v4` }),
      svg("text", { x: middle, y: bottom + 14, "text-anchor": "middle" }, text),
    );
  }
  for (const [value, text] of apart(ticksOf(yAxis, y, 24), y, () => 9)) {
    const at = y.toPixel(value);
    if (!yAxis.ticks)
      group.append(svg("path", { class: "dipkit-grid", d: `M${left} ${at}H${right}` }));
    group.append(svg("text", { x: left - 5, y: at + 4, "text-anchor": "end" }, text));
  }
  if (xAxis.ticks?.length !== 0) group.append(svg("path", { d: `M${left} ${bottom}H${right}` }));
  const label = { class: "dipkit-axis-label", "text-anchor": "middle" };
  const turned = `translate(11 ${(top + bottom) / 2}) rotate(-90)`;
  group.append(
    svg(
      "text",
      { ...label, x: (left + right) / 2, y: bottom + bottomMargin(xAxis) - 5 },
      xAxis.label,
    ),
    svg("text", { ...label, transform: turned }, yAxis.label),
  );
  return group;
}
