// Building elements. Strings always go in as text nodes, never as markup.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/**
 * @param {Element} element
 * @param {Attributes} attributes
 */
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Node | string)} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {string} text
 * @param {() => void} onClick
 */
export function button(text, onClick) {
  const element = html("button", { type: "button" }, text);
  element.addEventListener("click", onClick);
  return element;
}

/**
 * Grey a control out. Unlike `disabled`, this leaves it the focus, so the keys keep working.
 * @param {Element} element
 * @param {boolean} available
 */
export function setAvailable(element, available) {
  element.setAttribute("aria-disabled", String(!available));
}

/**
 * Let an element grow but never shrink, so that what is below it holds still.
 * @param {HTMLElement} element
 */
export function keepHeight(element) {
  if (element.offsetHeight) element.style.minHeight = `${element.offsetHeight}px`;
}

/**
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {string} name A key of the palette. */
export function paint(name) {
  return `var(--dk-${name})`;
}

/**
 * A key that the widget has used goes no further, to JupyterLab or to the browser.
 * @param {Event} event
 */
export function consume(event) {
  event.preventDefault();
  event.stopPropagation();
}

/**
 * The element that has the focus. marimo keeps a widget in a shadow tree, which the document cannot see.
 * @param {Element} near
 */
export function focusedElement(near) {
  return /** @type {Document | ShadowRoot} */ (near.getRootNode()).activeElement ?? null;
}
