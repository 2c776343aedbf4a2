// A recorded run that stands in for the kernel. widgets/export.py writes it.

/** @import { Frame, Model, Request, Row, Zoom } from "./types.js" */

/** @typedef {{depth: number, shown: Frame, asked: Partial<Frame> | null}} Recorded */
/**
 * @typedef {object} Recording
 * @property {string} title
 * @property {string[]} code
 * @property {string} note
 * @property {boolean} detail
 * @property {boolean} quiz
 * @property {number} index
 * @property {Recorded[]} records
 */

/**
 * @param {string} base64
 * @returns {Promise<Recording>}
 */
export async function unpack(base64) {
  const zipped = new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
  const bytes = await new Response(
    zipped.stream().pipeThrough(new DecompressionStream("gzip")),
  ).arrayBuffer();
  const end = 4 + new DataView(bytes).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.slice(4, end)), (_, value) => {
    if (value?.$) return new DataView(bytes, end + value.$[0], value.$[1]);
    if (value?.levels) {
      const level = (/** @type {number} */ i) =>
        value.low + value.step * value.levels.getUint16(2 * i, true);
      return float64View(Array.from({ length: value.levels.byteLength / 2 }, (_, i) => level(i)));
    }
    return Array.isArray(value?.values) ? float64View(value.values) : value;
  });
}

/** @param {number[]} values */
function float64View(values) {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  for (const [i, value] of values.entries()) view.setFloat64(8 * i, value, true);
  return view;
}

/**
 * @param {Row[]} rows
 * @param {Zoom} zoom
 * @returns {Row[]}
 */
function zoomed(rows, zoom) {
  return rows.map((row) => ({
    ...row,
    panels: row.panels.map(({ x, y, ...panel }) => ({
      ...panel,
      x: { ...x, limits: zoom[x.link] ?? x.limits },
      y: { ...y, limits: zoom[y.link] ?? y.limits },
    })),
  }));
}

/** @implements {Model} */
export class Player {
  /** @param {Recording} recording */
  constructor(recording) {
    this.recording = recording;
    this.records = recording.records;
    /** @type {Record<string, any>} */
    this.traits = { detail: recording.detail, quiz: recording.quiz, playing: false, speed: 1 };
    /** @type {Map<string, Set<() => void>>} */
    this.listeners = new Map();
    /** @type {Map<Recorded, boolean>} */
    this.guesses = new Map();
    /** @type {Zoom} */
    this.zoom = {};
    this.current = this.records.at(recording.index) ?? this.records[0];
    this.traits._frame = this.frame();
  }

  /** @param {string} name */
  get(name) {
    return this.traits[name];
  }

  /**
   * @param {string} name
   * @param {unknown} value
   */
  set(name, value) {
    this.traits[name] = value;
    for (const listener of this.listeners.get(`change:${name}`) ?? []) listener();
    if (name === "detail" || name === "quiz") {
      this.current =
        this.stops().findLast((stop) => stop.shown.index <= this.current.shown.index) ??
        this.current;
      this.set("_frame", this.frame());
    }
  }

  save_changes() {}

  /**
   * @param {string} event
   * @param {() => void} listener
   */
  on(event, listener) {
    this.listeners.set(event, (this.listeners.get(event) ?? new Set()).add(listener));
  }

  /**
   * @param {string} event
   * @param {() => void} listener
   */
  off(event, listener) {
    this.listeners.get(event)?.delete(listener);
  }

  /** @param {object} message */
  send(message) {
    const request = /** @type {Request} */ (message);
    if (request.action === "guess") this.guesses.set(this.current, Boolean(request.answer));
    if (request.action === "zoom") this.zoom = /** @type {Zoom} */ (request.zoom);
    const stops = this.stops();
    const at = stops.indexOf(this.current);
    const decision = stops.findIndex((stop, i) => i > at && stop.asked);
    /** @type {Record<string, number>} */
    const targets = {
      first: 0,
      back: at - 1,
      next: at + 1,
      decision: decision < 0 ? Infinity : decision,
      last: Infinity,
      seek: Number(request.position),
    };
    this.current = stops[Math.max(0, Math.min(targets[request.action] ?? at, stops.length - 1))];
    queueMicrotask(() => {
      this.set("_frame", this.frame());
      this.set("_reply", { id: request.id, more: false, error: "" });
    });
  }

  /** @param {Recorded} record */
  isOpen(record) {
    const asks = this.traits.quiz && record.asked && !record.shown.decision?.overruled;
    return Boolean(asks) && !this.guesses.has(record);
  }

  /** The steps within reach: those on show, up to the next open question. */
  stops() {
    const shown = this.records.filter((record) => this.traits.detail || record.depth === 0);
    const open = shown.findIndex(
      (record) => record.shown.index >= this.current.shown.index && this.isOpen(record),
    );
    return open < 0 ? shown : shown.slice(0, open + 1);
  }

  /** @returns {Frame} */
  frame() {
    const stops = this.stops();
    const step = {
      ...this.current.shown,
      ...(this.isOpen(this.current) ? this.current.asked : {}),
    };
    const right = [...this.guesses].filter(
      ([record, guess]) => guess === record.shown.decision?.answer,
    );
    return {
      ...step,
      title: this.recording.title,
      code: this.recording.code,
      live: false,
      menus: [],
      rows: zoomed(step.rows, this.zoom),
      zoom: this.zoom,
      guess: this.traits.quiz ? (this.guesses.get(this.current) ?? null) : null,
      score: [right.length, this.guesses.size],
      timeline: {
        position: stops.indexOf(this.current),
        count: stops.length,
        finished: stops.at(-1) === this.records.at(-1),
        ticks: stops.flatMap((stop, i) => {
          const { decision } = stop.shown;
          return decision
            ? [[i, this.isOpen(stop) ? null : decision.answer, decision.overruled]]
            : [];
        }),
      },
    };
  }
}
