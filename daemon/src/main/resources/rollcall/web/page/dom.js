// Builds and updates elements. Strings only ever become text nodes or attribute values.

/** @typedef {Element | string | null | false} Child */

const SVG_TAGS = ["svg", "rect", "line", "title"];

/**
 * Spells out control characters and changes of direction, as the commands do.
 *
 * @param {string} text
 */
export function printable(text) {
  return text.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (control) => `\\u${Number(control.codePointAt(0)).toString(16).padStart(4, "0")}`,
  );
}

/** @param {Child[]} children */
function nodes(children) {
  return children.flatMap((child) =>
    child ? [typeof child === "string" ? document.createTextNode(printable(child)) : child] : [],
  );
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 * @returns {Element}
 */
export function element(tag, attributes, ...children) {
  const made = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...nodes(children));
  return made;
}

/**
 * A table whose rows' cells are given as their content.
 *
 * @param {string} className
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
export function table(className, headings, rows) {
  return element(
    "table",
    { class: className },
    element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)))),
    element("tbody", {}, ...rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell))))),
  );
}

/**
 * An element of index.html.
 *
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) {
    throw new TypeError(`the page has no ${type.name} #${id}`);
  }
  return found;
}

/**
 * Gives an element these children, changing only what differs, so that focus, selection and scroll
 * stay. A child with a `data-key` is matched by that, and any other by its place.
 *
 * @param {Element} parent
 * @param {Child[]} children
 */
export function update(parent, children) {
  const focused = document.activeElement;
  updateChildren(parent, nodes(children));
  // An element that has moved has lost the focus.
  if (focused instanceof HTMLElement && focused.isConnected && focused !== document.activeElement) {
    focused.focus({ preventScroll: true });
  }
}

/**
 * @param {Node} node
 * @param {number} place
 */
function identity(node, place) {
  return `${node.nodeName} ${(node instanceof Element && node.getAttribute("data-key")) || place}`;
}

/**
 * @param {Node} parent
 * @param {Node[]} wanted
 */
function updateChildren(parent, wanted) {
  const before = Array.from(parent.childNodes);
  const reusable = new Map(before.map((node, place) => [identity(node, place), node]));
  const after = wanted.map((node, place) => {
    const old = reusable.get(identity(node, place));
    reusable.delete(identity(node, place));
    return old ? updateNode(old, node) : node;
  });
  const kept = new Set(after);
  before.filter((node) => !kept.has(node)).forEach((node) => node.remove());
  /** @type {Node | null} */
  let next = parent.firstChild;
  for (const node of after) {
    if (node === next) {
      next = node.nextSibling;
    } else {
      parent.insertBefore(node, next);
    }
  }
}

/**
 * @param {Node} old
 * @param {Node} wanted
 */
function updateNode(old, wanted) {
  if (old.isEqualNode(wanted)) {
    return old;
  }
  if (old instanceof Element && wanted instanceof Element) {
    // Whether a <details> is open is the reader's choice.
    old
      .getAttributeNames()
      .filter((name) => name !== "open" && !wanted.hasAttribute(name))
      .forEach((name) => old.removeAttribute(name));
    Array.from(wanted.attributes).forEach(({ name, value }) => old.setAttribute(name, value));
    updateChildren(old, Array.from(wanted.childNodes));
  } else {
    old.nodeValue = wanted.nodeValue;
  }
  return old;
}
