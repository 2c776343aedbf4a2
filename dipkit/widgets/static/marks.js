// Each kind of mark as SVG. A mark's items share one path, which keeps thousands of them fast.

/** @import { DecodedMark, Mark } from "./types.js" */
/** @import { Scale } from "./axes.js" */
import { html, paint, svg } from "./dom.js";

/** @type {Map<string, string>} Encoding an image is slow, and most come again in the next step. */
const ADDRESSES = new Map();

/**
 * A DataView may start anywhere in its buffer, so it is read value by value.
 * @param {Mark} mark
 * @returns {DecodedMark}
 */
export function decodeMark(mark) {
  const entries = Object.entries(mark.buffers).map(([name, view]) => {
    const values = [];
    for (let at = 0; at < view.byteLength; at += 8) values.push(view.getFloat64(at, true));
    return [name, values];
  });
  return { ...mark, at: Object.fromEntries(entries) };
}

/**
 * Item `i` of a mark with x0, x1, y0 and y1, in pixels, and at least one pixel wide.
 * @param {DecodedMark} mark
 * @param {number} i
 * @param {Scale} x
 * @param {Scale} y
 */
export function boxOf({ at }, i, x, y) {
  const [x0, x1] = [x.toPixel(at.x0[i]), x.toPixel(at.x1[i])];
  const [y0, y1] = at.y0 ? [y.toPixel(at.y0[i]), y.toPixel(at.y1[i])] : y.pixels;
  const width = Math.max(Math.abs(x1 - x0), 1.5);
  return { x: (x0 + x1 - width) / 2, y: Math.min(y0, y1), width, height: Math.abs(y1 - y0) };
}

/** @param {{x: number, y: number, width: number, height: number}} box */
function boxPath(box) {
  return `M${box.x} ${box.y}h${box.width}v${box.height}h${-box.width}z`;
}

/** @param {Mark} mark */
function stroke(mark) {
  return {
    fill: "none",
    stroke: "currentColor",
    "stroke-width": mark.width ?? 1.5,
    "stroke-linejoin": "round",
    "stroke-dasharray": mark.dashed && "5 4",
  };
}

/**
 * @param {Mark} mark
 * @param {number} index
 */
function imageAddress({ shape = [], pixels }, index) {
  const [, height, width] = shape;
  const bytes = Array.from({ length: 3 * width * height }, (_, i) =>
    Number(pixels?.getUint8(3 * width * height * index + i)),
  );
  const key = `${width} ${String.fromCharCode(...bytes)}`;
  const known = ADDRESSES.get(key);
  if (known) return known;
  const image = new ImageData(width, height);
  for (let i = 0; i < width * height * 4; i++) {
    image.data[i] = (i & 3) === 3 ? 255 : bytes[3 * (i >> 2) + (i & 3)];
  }
  const canvas = html("canvas", { width, height });
  canvas.getContext("2d", { willReadFrequently: true })?.putImageData(image, 0, 0);
  const address = canvas.toDataURL();
  if (ADDRESSES.size > 500) ADDRESSES.clear();
  ADDRESSES.set(key, address);
  return address;
}

/** @type {Record<Mark["kind"], (mark: DecodedMark, x: Scale, y: Scale) => SVGElement[]>} */
const PAINTERS = {
  bars(mark, x, y) {
    /** @type {Map<number, string>} */
    const byShade = new Map();
    mark.at.shade.forEach((exact, i) => {
      const shade = Math.round(exact * 50) / 50;
      const box = boxOf(mark, i, x, y);
      if (box.width > 5 && !mark.hollow) box.width -= 0.7; // a seam between neighbours
      byShade.set(shade, (byShade.get(shade) ?? "") + boxPath(box));
    });
    const style = mark.hollow ? { ...stroke(mark), "stroke-width": 2 } : {};
    return [...byShade].map(([opacity, d]) => svg("path", { d, opacity, ...style }));
  },

  line(mark, x, y) {
    const corners = mark.at.x.map((value, i) => `${x.toPixel(value)} ${y.toPixel(mark.at.y[i])}`);
    return [svg("path", { d: `M${corners.join("L")}`, ...(mark.filled ? {} : stroke(mark)) })];
  },

  points(mark, x, y) {
    const r = (mark.size ?? 5) / 2;
    const ring = `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
    const shape = mark.hollow ? ring : "h0"; // a round cap on no length is the cheapest disc
    const d = mark.at.x.map((v, i) => `M${x.toPixel(v)} ${y.toPixel(mark.at.y[i])}${shape}`);
    const pen = { "stroke-width": mark.hollow ? 1.4 : 2 * r, "stroke-linecap": "round" };
    return [svg("path", { d: d.join(""), ...stroke(mark), ...pen })];
  },

  span(mark, x, y) {
    return mark.at.x0.map((value, i) =>
      value === mark.at.x1[i]
        ? svg("path", { d: `M${x.toPixel(value)} ${y.pixels[0]}V${y.pixels[1]}`, ...stroke(mark) })
        : svg("rect", boxOf(mark, i, x, y)),
    );
  },

  segments(mark, x, y) {
    const d = mark.at.x0.map((value, i) => {
      const [x0, y0] = [x.toPixel(value), y.toPixel(mark.at.y0[i])];
      const [x1, y1] = [x.toPixel(mark.at.x1[i]), y.toPixel(mark.at.y1[i])];
      const back = Math.atan2(y0 - y1, x0 - x1);
      const barbs = (mark.arrow ? [back - 0.45, back + 0.45] : []).map(
        (angle) => `M${x1} ${y1}l${8 * Math.cos(angle)} ${8 * Math.sin(angle)}`,
      );
      return `M${x0} ${y0}L${x1} ${y1}${barbs.join("")}`;
    });
    return [svg("path", { d: d.join(""), ...stroke(mark) })];
  },

  text(mark, x, y) {
    const size = mark.size ?? 12;
    return (mark.texts ?? []).flatMap((text, i) => {
      const place = { x: x.toPixel(mark.at.x[i]), y: y.toPixel(mark.at.y[i]) };
      const font = { "font-size": size, "text-anchor": mark.anchor, dy: "0.35em" };
      const halo = { class: mark.halo && "dipkit-halo" };
      if (!mark.boxed) return [svg("text", { ...place, ...font, ...halo }, text)];
      const [width, height] = [size * (0.56 * text.length + 0.8), size + 6];
      const box = { x: place.x - width / 2, y: place.y - height / 2, width, height, rx: 4 };
      return [
        svg("rect", { ...box, ...stroke(mark), style: `fill: ${paint("paper")}` }),
        svg("text", { ...place, ...font, style: `fill: ${paint("ink")}` }, text),
      ];
    });
  },

  images(mark, x, y) {
    return mark.at.x0.flatMap((_, i) => borderedImage(mark, i, boxOf(mark, i, x, y), "muted", 2));
  },

  icons(mark, x, y) {
    const [, rows, columns] = mark.shape ?? [];
    const [width, height] = [columns, rows].map(
      (n) => ((mark.size ?? 0) * n) / Math.max(rows, columns),
    );
    return mark.at.x.flatMap((value, i) => {
      const left = x.toPixel(value) - width / 2;
      const top = y.toPixel(mark.at.y[i]) - height / 2 - (mark.lift ?? 0);
      const box = { x: left, y: top, width, height };
      const caption = {
        x: left + width + 3,
        y: top + height + 2,
        class: "dipkit-halo",
        "font-size": 11,
        "font-weight": 700,
      };
      return [
        ...borderedImage(mark, i, box, mark.borders?.[i] ?? "muted", 5),
        ...(mark.texts?.length ? [svg("text", caption, mark.texts[i])] : []),
      ];
    });
  },
};

/**
 * The border keeps an image's white parts from vanishing into the page.
 * @param {DecodedMark} mark
 * @param {number} i
 * @param {{x: number, y: number, width: number, height: number}} box
 * @param {string} color
 * @param {number} thickness Half of it lies under the image.
 */
function borderedImage(mark, i, box, color, thickness) {
  const style = `fill: none; stroke: ${paint(color)}; stroke-width: ${thickness}`;
  return [
    svg("rect", { ...box, style }),
    svg("image", { ...box, href: imageAddress(mark, i), preserveAspectRatio: "none" }),
  ];
}

/** @param {DecodedMark} mark */
function isRule({ kind, at }) {
  return kind === "span" && at.x0.every((value, i) => value === at.x1[i]);
}

/**
 * @param {DecodedMark} mark
 * @param {Scale} x
 * @param {Scale} y
 */
export function drawMark(mark, x, y) {
  const opacity = isRule(mark) ? Math.max(mark.opacity, 0.6) : mark.opacity;
  // A group's opacity costs a layer of its own, which a mark that is one path does not need.
  const isOnePath = ["line", "points", "segments"].includes(mark.kind);
  const fading = isOnePath ? { "fill-opacity": opacity, "stroke-opacity": opacity } : { opacity };
  const style = { style: `color: ${paint(mark.color)}`, fill: "currentColor", ...fading };
  return svg("g", { class: `dipkit-${mark.kind}`, ...style }, ...PAINTERS[mark.kind](mark, x, y));
}

/**
 * The mark in miniature, for the legend.
 * @param {DecodedMark} mark
 */
export function drawSwatch(mark) {
  const outline = mark.hollow ? stroke(mark) : { opacity: Math.max(mark.opacity, 0.15) };
  /** @type {SVGElement} */
  let shape = svg("rect", { x: 2, y: 1, width: 12, height: 8, ...outline });
  if (mark.kind === "icons") shape = svg("rect", { x: 4, y: 1, width: 8, height: 8 });
  else if (mark.kind === "points") shape = svg("circle", { cx: 8, cy: 5, r: 3.5, ...outline });
  else if (isRule(mark) || (["line", "segments"].includes(mark.kind) && !mark.filled)) {
    shape = svg("path", { d: "M0 5h16", ...stroke(mark), "stroke-width": 2 });
  }
  const style = { style: `color: ${paint(mark.color)}`, fill: "currentColor" };
  return svg("svg", { width: 16, height: 10, "aria-hidden": "true", ...style }, shape);
}
