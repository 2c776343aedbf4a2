// Keeping a widget to a few Tab stops: each group of controls is one, and arrows move within it.

import { consume } from "./dom.js";
import { listenToKeys } from "./keys.js";

const ITEMS = "button:not([role=tab]), select, [type=checkbox], .dipkit-term";

export class FocusGroups {
  /** @param {HTMLElement} root */
  constructor(root) {
    /** @type {Map<HTMLElement, Element | null>} Each group, and its item that was focused last. */
    this.groups = new Map();
    /** After a click the arrows step through the run, wherever the focus is. */
    this.byKeys = true;
    root.addEventListener("pointerdown", () => this.noteKeys(false), true);
    root.addEventListener("keyup", ({ key }) => key === "Tab" && this.noteKeys(true));
  }

  /** @param {boolean} byKeys */
  noteKeys(byKeys) {
    this.byKeys = byKeys;
  }

  /** @param {...HTMLElement} groups */
  add(...groups) {
    for (const group of groups) {
      this.groups.set(group, null);
      group.addEventListener("focusin", ({ target }) => {
        this.groups.set(group, /** @type {Element} */ (target));
        this.update();
      });
      listenToKeys(group, (event) => this.onKey(event, group));
    }
  }

  /** @param {HTMLElement} group */
  itemsOf(group) {
    const items = /** @type {NodeListOf<HTMLElement>} */ (group.querySelectorAll(ITEMS));
    return [...items].filter((item) => !item.closest("[hidden]"));
  }

  /** After controls have come or gone. */
  update() {
    for (const [group, last] of this.groups) {
      const items = this.itemsOf(group);
      const stop =
        items.find((item) => item === last) ??
        items.find((item) => !item.matches("span")) ??
        items[0];
      for (const item of items) item.tabIndex = item === stop ? 0 : -1;
    }
  }

  /**
   * @param {KeyboardEvent} event
   * @param {HTMLElement} group
   */
  onKey(event, group) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    const items = this.itemsOf(group).filter((item) => item.offsetParent);
    const at = items.indexOf(/** @type {HTMLElement} */ (event.target));
    if (!direction || at < 0 || !this.byKeys || event.shiftKey || event.altKey) return;
    consume(event);
    items.at((at + direction) % items.length)?.focus();
  }
}
