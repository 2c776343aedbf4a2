// Giving a widget each key before the host's shortcuts get it.
// Jupyter Notebook takes its keys on their way down to the focus, so "keydown" would come too late.

const OFFER = "dipkit-key";

/**
 * As listening to "keydown". A key that the listener lets pass goes on to the host.
 * @param {HTMLElement} element
 * @param {(event: KeyboardEvent) => void} listener
 */
export function listenToKeys(element, listener) {
  element.addEventListener(OFFER, (event) => listener(/** @type {KeyboardEvent} */ (event)));
}

/**
 * Offer each key pressed in `root` as a copy, and do to the key what was done to the copy.
 * @param {HTMLElement} root
 * @returns {() => void} What ends this.
 */
export function offerKeysFirst(root) {
  /** @param {KeyboardEvent} event */
  const offer = (event) => {
    const path = event.composedPath();
    if (!path.includes(root)) return;
    const [copy, outside] = [new KeyboardEvent(OFFER, event), root.getRootNode()];
    let isStopped = true;
    const pass = () => {
      isStopped = false;
    };
    outside.addEventListener(OFFER, pass);
    if (!path[0].dispatchEvent(copy)) event.preventDefault();
    outside.removeEventListener(OFFER, pass);
    if (isStopped) event.stopPropagation();
  };
  window.addEventListener("keydown", offer, true);
  return () => window.removeEventListener("keydown", offer, true);
}
