// A recorded run in the kernel's place: it answers the widget's requests, and holds the quiz.

/** @import { Frame, Model, Request, Tab, Zoom } from "./types.js" */
/** @import { Asked, Recorded, Recording } from "./recording.js" */

/**
 * @param {Tab[]} tabs
 * @param {Zoom} zoom
 * @returns {Tab[]}
 */
function zoomed(tabs, zoom) {
  return tabs.map((tab) => ({
    ...tab,
    rows: tab.rows.map((row) => ({
      ...row,
      stacks: row.stacks.map((stack) => ({
        ...stack,
        panels: stack.panels.map(({ x, y, ...panel }) => ({
          ...panel,
          x: { ...x, limits: zoom[x.link] ?? x.limits },
          y: { ...y, limits: zoom[y.link] ?? y.limits },
        })),
      })),
    })),
  }));
}

/** @typedef {{guess: number[], truth: number[], right: boolean}} Result */
/**
 * As widgets/state.py, for what a page can change.
 * @typedef {object} PageState
 * @property {Recorded} current
 * @property {boolean} detail
 * @property {"practice" | "decisions" | null} mode
 * @property {Zoom} zoom
 * @property {string} tab
 * @property {Map<Asked, Result>} results
 * @property {Set<Asked>} hinted
 */

/** @implements {Model} */
export class Player {
  /** @param {Recording} recording */
  constructor(recording) {
    const { records, detail, quiz, practice, zoom, tab } = recording;
    this.recording = recording;
    this.records = records;
    /** @type {Record<string, any>} */
    this.traits = { playing: false, speed: 1, _glossary: recording.glossary };
    /** @type {Map<string, Set<() => void>>} */
    this.listeners = new Map();
    const current = this.recordAt(recording.index) ?? records[0];
    const mode = practice ? "practice" : quiz ? "decisions" : null;
    /** @type {PageState} */
    this.state = { current, detail, mode, zoom, tab, results: new Map(), hinted: new Set() };
    /** @type {Record<"undo" | "redo", PageState[]>} */
    this.history = { undo: [], redo: [] };
    this.gesture = /** @type {unknown} */ (undefined);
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
    const { action, gesture } = request;
    const [{ state, history }, continues] = [this, gesture && gesture === this.gesture];
    if (action === "undo" || action === "redo") {
      this.state = history[action].pop() ?? state;
      if (this.state !== state) history[action === "undo" ? "redo" : "undo"].push(state);
    } else {
      const changes = this.changes(request);
      if (Object.entries(changes).some(([name, value]) => Reflect.get(state, name) !== value)) {
        this.history = { undo: continues ? history.undo : [...history.undo, state], redo: [] };
        this.state = { ...state, ...changes };
      }
    }
    this.gesture = this.state === state && !continues ? undefined : gesture;
    queueMicrotask(() => {
      this.set("_frame", this.frame());
      this.set("_reply", { id: request.id, more: false, error: "" });
    });
  }

  /**
   * @param {Request} request
   * @returns {Partial<PageState>}
   */
  changes(request) {
    const { current, results, hinted } = this.state;
    const [asked, stops] = [this.isOpen(current) && this.asked(current), this.stops()];
    const [at, behind] = [
      stops.indexOf(current),
      this.records.slice(0, this.records.indexOf(current) + 1),
    ];
    const stop = (/** @type {number} */ position) =>
      this.at(stops[Math.max(0, Math.min(position, stops.length - 1))]);
    switch (request.action) {
      case "first":
      case "seek":
        return stop(Number(request.position ?? 0));
      case "back":
        return stop(at - 1);
      case "next":
        return stop(at + 1);
      case "decision":
        return this.at(stops.find((other, i) => i > at && other.shown.decision) ?? stops.at(-1));
      case "last":
        return this.at(stops.at(-1));
      case "revisit":
        return this.at(this.recordAt(request.index));
      case "resume":
        return this.at(this.waiting()[0]);
      case "retake":
        return { ...this.at(this.records[0]), results: new Map(), hinted: new Set() };
      case "detail":
        return {
          ...this.at(behind.findLast((r) => request.on || r.depth === 0)),
          detail: Boolean(request.on),
        };
      case "zoom":
        return { zoom: /** @type {Zoom} */ (request.zoom) };
      case "tab":
        return { tab: String(request.name) };
      case "practice": {
        const isBehind = behind.some(({ asked }) => asked.practice && !results.has(asked.practice));
        return request.on
          ? { ...this.at(isBehind ? this.records[0] : current), mode: "practice" }
          : { mode: null };
      }
      case "hint":
        return asked ? { hinted: new Set(hinted).add(asked) } : {};
      case "guess": {
        if (!asked) return {};
        const [guess, { truth, slack }] = [/** @type {number[]} */ (request.guess), asked];
        const right = truth.every((value, i) => Math.abs(guess[i] - value) <= slack);
        return { results: new Map(results).set(asked, { guess, truth, right }), tab: "" };
      }
    }
    return {};
  }

  /**
   * A move to another step, which ends the zoom of the axes that only this one has.
   * @param {Recorded | undefined} current
   */
  at(current) {
    if (!current || current === this.state.current) return {};
    const lasting = Object.entries(this.state.zoom).filter(([link]) => !link.startsWith("@"));
    return {
      current,
      zoom: Object.fromEntries(lasting),
      tab: this.asked(current) ? "" : this.state.tab,
    };
  }

  /** @param {unknown} index */
  recordAt(index) {
    return this.records.find((record) => record.shown.index === index);
  }

  /** @param {Recorded} record */
  asked(record) {
    return this.state.mode ? record.asked[this.state.mode] : undefined;
  }

  /** @param {Recorded} record */
  isOpen(record) {
    const asked = this.asked(record);
    return asked !== undefined && !this.state.results.has(asked);
  }

  onShow() {
    const { detail, current } = this.state;
    return this.records.filter((record) => detail || record.depth === 0 || record === current);
  }

  waiting() {
    return this.onShow().filter((record) => this.isOpen(record));
  }

  /** The steps within reach: those on show, up to the next open question. */
  stops() {
    const [shown, { index }] = [this.onShow(), this.state.current.shown];
    const open = shown.findIndex((record) => record.shown.index >= index && this.isOpen(record));
    return open < 0 ? shown : shown.slice(0, open + 1);
  }

  /**
   * @param {boolean} hinted
   * @returns {[number, number]}
   */
  score(hinted) {
    const own = [...this.state.results].filter(
      ([asked]) => this.state.hinted.has(asked) === hinted,
    );
    return [own.filter(([, result]) => result.right).length, own.length];
  }

  /** @returns {Frame["summary"]} */
  summary() {
    if (!this.state.mode || this.state.current !== this.records.at(-1)) return null;
    /** @type {[number, number, string][]} */
    const missed = [];
    for (const [i, record] of this.onShow().entries()) {
      const asked = this.asked(record);
      if (asked && this.state.results.get(asked)?.right === false) {
        missed.push([record.shown.index, i + 1, asked.question.topic]);
      }
    }
    return { missed, waiting: this.waiting().length };
  }

  /** @returns {Frame} */
  frame() {
    const { current, detail, mode, zoom, tab, results, hinted } = this.state;
    const [stops, asked, { recording }] = [this.stops(), this.asked(current), this];
    const result = (asked && results.get(asked)) ?? null;
    const step = { ...current.shown, ...(result ? asked?.answered : asked?.open) };
    const isOpening = !asked && current.shown.index === recording.index && zoom === recording.zoom;
    const hint = asked && hinted.has(asked) ? asked.hint : "";
    return {
      ...step,
      title: recording.title,
      code: recording.code,
      numbers: recording.numbers,
      doubt: recording.doubt,
      live: false,
      detail,
      quiz: Boolean(mode),
      controls: [],
      editing: { canvas: null },
      picked: [],
      note: "",
      undo: this.history.undo.length ? "the last change" : "",
      redo: this.history.redo.length ? "the last change" : "",
      tabs: (isOpening && recording.opening) || zoomed(step.tabs, zoom),
      tab,
      zoom,
      question: asked ? { ...asked.question, hint, result } : null,
      score: this.score(false),
      hintedScore: this.score(true),
      summary: this.summary(),
      timeline: {
        position: Math.max(stops.indexOf(current), 0),
        count: stops.length,
        length: stops.at(-1) === this.records.at(-1) ? stops.length : null,
        ticks: stops.flatMap((stop, i) => {
          const [{ decision }, isOpen] = [stop.shown, this.isOpen(stop)];
          const answer = decision && !isOpen ? decision.answer : null;
          return decision || isOpen ? [[i, answer, Boolean(decision?.overruled)]] : [];
        }),
      },
    };
  }
}
