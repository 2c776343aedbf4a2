// Requests to the kernel, one at a time and in order. A long jump is asked for slice by slice.

/** @import { Model, Reply, Request } from "./types.js" */

const PATIENCE = 3000;

export class Link {
  /**
   * @param {Model} model
   * @param {() => void} onChange Called when `busy`, `jumping`, `silent` or `reply` changes.
   */
  constructor(model, onChange) {
    this.model = model;
    this.onChange = onChange;
    /** @type {Request[]} */
    this.queue = [];
    /** @type {Reply | null} */
    this.reply = null;
    this.awaited = "";
    this.jumping = false;
    this.silent = false;
    this.timer = 0;
    this.receive = this.receive.bind(this);
    model.on("change:_reply", this.receive);
  }

  get busy() {
    return this.queue.length > 0;
  }

  /** @param {Request} request */
  ask(request) {
    if (this.jumping) this.stop();
    // Only the latest position of a dragged slider matters.
    if (
      request.action === "seek" &&
      this.queue.length > 1 &&
      this.queue.at(-1)?.action === "seek"
    ) {
      this.queue.pop();
    }
    this.queue.push(request);
    if (this.queue.length === 1) this.send();
    this.onChange();
  }

  /** Drop what is waiting, and do not continue what is under way. */
  stop() {
    this.queue = this.queue.slice(0, 1).map((request) => ({ ...request, stopped: true }));
  }

  send() {
    // Every view of the widget sees every reply, so ids must differ between views.
    this.awaited = Math.random().toString(36).slice(2);
    this.timer = window.setTimeout(() => {
      this.silent = true;
      this.onChange();
    }, PATIENCE);
    this.model.send({ ...this.queue[0], id: this.awaited });
  }

  receive() {
    /** @type {Reply} */
    const reply = this.model.get("_reply");
    if (reply.id !== this.awaited) return;
    clearTimeout(this.timer);
    [this.reply, this.silent, this.awaited] = [reply, false, ""];
    this.jumping = reply.more && !this.queue[0].stopped;
    if (reply.error) this.queue = [];
    else if (!this.jumping) this.queue.shift();
    if (this.busy) this.send();
    this.onChange();
  }

  close() {
    clearTimeout(this.timer);
    this.model.off("change:_reply", this.receive);
  }
}
