// What a widget shows, as one SVG image. It is laid out by arithmetic, as the widget may be out of view.

/** @import { Row } from "./types.js" */
import { svg } from "./dom.js";
import { Glossary } from "./glossary.js";
import { PanelView } from "./panel.js";

const [WIDTH, HEIGHT, LINE, HEADER] = [900, 400, 18, 34];
const LOOKS = `
  text { font-family: system-ui, sans-serif; }
  .dipkit-axes path { stroke: var(--dk-muted); }
  .dipkit-axes .dipkit-grid { stroke: var(--dk-grid); }
  .dipkit-axes text { fill: var(--dk-muted); font-size: 10px; }
  .dipkit-border { fill: none; stroke: var(--dk-grid); }
  .dipkit-halo { paint-order: stroke; stroke: var(--dk-paper); stroke-width: 3px; }`;

/**
 * @param {Row[]} rows
 * @param {string} words
 * @param {string} stylesheet The widget's, whose palette gives the colours for a light page.
 */
export function snapshotOf(rows, words, stylesheet) {
  const lines = words.match(/\S.{0,122}(?=\s|$)|\S+/g) ?? [];
  const parts = lines.map((line, i) =>
    svg("text", { x: 8, y: LINE * (i + 1), "font-size": 13 }, line.trim()),
  );
  /** @type {SVGElement[]} */
  const panels = [];
  let top = LINE * lines.length + 10;
  for (const [row, height] of shared(rows, (own) => own.height, HEIGHT)) {
    let left = 0;
    for (const [stack, width] of shared(row.stacks, (own) => own.width, WIDTH)) {
      let down = top;
      for (const [panel, tall] of shared(stack.panels, (own) => own.height, height)) {
        const view = new PanelView({ zoom() {}, pick() {}, glossary: new Glossary({}) });
        view.prepare(panel);
        view.draw(width, tall - HEADER);
        const plot = svg("g", { transform: `translate(0 ${HEADER})` }, ...view.plot.children);
        panels.push(svg("svg", { x: left, y: down, width, height: tall }, ...headerOf(view), plot));
        down += tall;
      }
      left += width;
    }
    top += height;
  }
  const paper = svg("rect", { width: WIDTH, height: top, fill: "white" });
  const size = { width: WIDTH, height: top, viewBox: `0 0 ${WIDTH} ${top}` };
  const image = svg("svg", size, svg("style", {}, LOOKS), paper, ...parts, ...panels);
  const colourOf = (/** @type {string} */ name) =>
    stylesheet.match(`${name}: light-dark\\((#\\w+)`)?.[1] ?? "black";
  const text = new XMLSerializer().serializeToString(image);
  return text
    .replace(/var\((--dk-\w+)\)/g, (_, name) => colourOf(name))
    .replace(/[\p{Cc}\p{Cs}]/gu, " ");
}

/**
 * Each item with its share of the room.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} weightOf
 * @param {number} room
 * @returns {[T, number][]}
 */
function shared(items, weightOf, room) {
  const total = items.reduce((sum, item) => sum + weightOf(item), 0);
  return items.map((item) => [item, (room * weightOf(item)) / total]);
}

/** @param {PanelView} view */
function headerOf(view) {
  const parts = [
    svg("text", { x: 8, y: 14, "font-size": 12, "font-weight": 600 }, view.panel?.title ?? ""),
  ];
  let left = 8;
  const entries = view.legend().map(({ label, swatches }) => {
    const words = svg("text", { x: 19, y: 9, "font-size": 11 }, label);
    const entry = svg("g", { transform: `translate(${left} 21)` }, swatches[0], words);
    left += 28 + 6 * label.length;
    return entry;
  });
  return [...parts, ...entries];
}
