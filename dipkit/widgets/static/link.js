// Requests to the kernel, one at a time and in order. Long work is asked for slice by slice.

/** @import { Model, Reply, Request } from "./types.js" */
import { html } from "./dom.js";

const PATIENCE = 3000;
const GONE =
  "The kernel is gone: it was restarted or shut down, and this run with it. Run the cells again.";
const BUSY = "The kernel is busy. The widget will catch up as soon as it is free.";
const NO_ANSWER =
  "The kernel has not answered. It may be busy with a cell. If it was restarted or shut down, run this cell again.";

const SAVED =
  "This is a saved copy, with no kernel behind it. To make it live, run the cells down to this one.";

const EDITS = ["move", "add", "brush", "erase"];
/** These rerun the method. */
const RERUNS = ["choose", "delete", ...EDITS];

/** Every view of a widget sees every reply, so names must differ between views. */
export function uniqueName() {
  return Math.random().toString(36).slice(2);
}

export class Link {
  /**
   * @param {Model} model
   * @param {() => void} onChange Called when `busy`, `jumping` or `trouble` changes.
   */
  constructor(model, onChange) {
    this.model = model;
    this.onChange = onChange;
    /** @type {{request: Request, buffers: ArrayBuffer[], ticket: string, stopped?: boolean}[]} */
    this.queue = [];
    this.trouble = "";
    this.awaited = "";
    this.download = "";
    this.jumping = false;
    /** Whether the latest request is part of a drag. Its frame may come just after its reply. */
    this.isFollowing = false;
    /** Whether the method is too slow to follow the hand, and so reruns only on release. */
    this.slow = false;
    this.lastGesture = /** @type {unknown} */ (undefined);
    this.timer = 0;
    this.receive = this.receive.bind(this);
    this.hear = this.hear.bind(this);
    this.lose = this.lose.bind(this);
    this.gone = false;
    // Only Jupyter lets a widget see its kernel. Elsewhere, silence is all that can be reported.
    this.kernel = model.widget_manager?.kernel;
    this.onStatus = () => {
      if (/restarting|terminating|dead/.test(this.kernel?.status ?? "")) this.lose();
    };
    this.kernel?.statusChanged?.connect(this.onStatus);
    this.kernel?.disposed?.connect(this.lose);
    model.on("change:_reply", this.receive);
    model.on("msg:custom", this.hear);
    this.roll = 0;
    if (model.widget_manager?.context) this.callTheRoll();
  }

  /** A widget that is restored from a notebook's saved state looks live, but nothing answers it. */
  callTheRoll() {
    const check = (/** @type {boolean} */ wasIdle) => {
      const isIdle = this.kernel?.status !== "busy";
      if (isIdle && wasIdle) {
        this.trouble ||= SAVED;
        this.onChange();
      } else this.roll = window.setTimeout(() => check(isIdle), PATIENCE / 2);
    };
    this.roll = window.setTimeout(() => check(false), PATIENCE / 2);
    this.model.send({ action: "greet" });
  }

  get busy() {
    return this.queue.length > 0;
  }

  get isRerunning() {
    return RERUNS.includes(this.queue[0]?.request.action);
  }

  /** Whether more requests follow the one that is under way. */
  get waiting() {
    return this.queue.length > 1;
  }

  /**
   * A request of a `gesture` stands for all the earlier ones. It is `hurried` until the release.
   * @param {Request} request
   * @param {ArrayBuffer[]} [buffers]
   */
  ask(request, buffers = []) {
    if (this.gone || (this.slow && request.hurried)) return;
    this.lastGesture = request.gesture;
    if (this.jumping && !this.waiting) this.makeWayFor(request);
    const last = this.waiting ? this.queue.at(-1) : undefined;
    if (request.gesture && last?.request.gesture === request.gesture) {
      last.request = request;
    } else this.queue.push({ request, buffers, ticket: uniqueName() });
    if (!this.awaited) this.send();
    this.onChange();
  }

  /**
   * A jump gives way to anything. A rerun gives way only to another, which takes over its change.
   * @param {Request} request
   */
  makeWayFor(request) {
    if (!this.isRerunning || RERUNS.includes(request.action)) this.stop();
  }

  /** Drop what is waiting, and do not continue what is under way. */
  stop() {
    this.queue = this.queue.slice(0, 1).map((entry) => ({ ...entry, stopped: true }));
  }

  /** Nothing will be answered any more. */
  lose() {
    clearTimeout(this.roll);
    clearTimeout(this.timer);
    Object.assign(this, { gone: true, trouble: GONE, queue: [], awaited: "", jumping: false });
    this.onChange();
  }

  send() {
    const { request, buffers, ticket } = this.queue[0];
    this.awaited = uniqueName();
    this.isFollowing = Boolean(request.hurried) || EDITS.includes(request.action);
    if (request.action === "save") this.download = ticket;
    this.timer = window.setTimeout(() => {
      this.trouble = this.kernel?.status === "busy" ? BUSY : NO_ANSWER;
      this.onChange();
    }, PATIENCE);
    this.model.send(
      { ...request, ticket, id: this.awaited, followed: this.waiting },
      undefined,
      buffers,
    );
  }

  receive() {
    /** @type {Reply} */
    const reply = this.model.get("_reply");
    if (reply.id !== this.awaited) return;
    clearTimeout(this.timer);
    [this.trouble, this.awaited] = [reply.error, ""];
    const { request, stopped } = this.queue[0];
    if (this.isRerunning && !this.jumping) this.slow = reply.more;
    if (this.slow) this.queue = this.queue.filter((entry, i) => !i || !entry.request.hurried);
    const next = this.queue[1]?.request;
    if (reply.more && stopped && this.isRerunning && RERUNS.includes(next?.action)) {
      const { earlier = [], ...own } = request;
      const isReplaced = own.gesture && own.gesture === next.gesture;
      next.earlier = [earlier, isReplaced ? [] : [own]].flat();
    }
    this.jumping = reply.more && !stopped && !request.hurried;
    if (reply.error) this.queue = [];
    else if (!this.jumping) this.queue.shift();
    if (this.busy) this.send();
    this.onChange();
  }

  /**
   * @param {{ticket?: string, name: string}} message A file, or the answer to a greeting.
   * @param {DataView<ArrayBuffer>[]} buffers
   */
  hear(message, buffers) {
    clearTimeout(this.roll);
    if (this.trouble === SAVED) {
      this.trouble = "";
      this.onChange();
    }
    if (message.ticket !== this.download) return;
    const address = URL.createObjectURL(new Blob(buffers));
    html("a", { href: address, download: message.name }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
  }

  close() {
    clearTimeout(this.roll);
    clearTimeout(this.timer);
    this.kernel?.statusChanged?.disconnect(this.onStatus);
    this.kernel?.disposed?.disconnect(this.lose);
    this.model.off("change:_reply", this.receive);
    this.model.off("msg:custom", this.hear);
  }
}
