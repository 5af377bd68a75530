// Builds elements. All text in the console passes through here, and only ever becomes text nodes.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */
/** @typedef {Record<string, string | number | boolean | undefined | (() => unknown)>} Attributes */

// Characters that would be invisible, or would reorder the text around them.
const UNPRINTABLE = /([\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\u200b\u2060\ufeff])/gu;
const READ_BY_PEOPLE = ["title", "aria-label"];

/** @param {string} character */
function escapeOf(character) {
  if (character === "\n") return "\\n";
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** @param {string} text */
const printable = (text) => text.replace(UNPRINTABLE, escapeOf);

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function nodesOf(child) {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  if (child instanceof Node) return [child];
  if (child === false || child === null || child === undefined || child === "") return [];
  return `${child}`
    .split(UNPRINTABLE)
    .map((part, at) => (at % 2 ? h("span", { class: "escape" }, escapeOf(part)) : part));
}

/**
 * Replaces the children.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap(nodesOf));
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes A function, as under "onclick", listens for that event.
 * @param {Child[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice("on".length), () => value());
    } else if (value !== undefined && value !== false) {
      const text = value === true ? "" : `${value}`;
      element.setAttribute(name, READ_BY_PEOPLE.includes(name) ? printable(text) : text);
    }
  }
  fill(element, ...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Gives `parent` one child for each item. The child of an item that has not changed stays in
 * place, so that a refresh takes nobody's focus, selection or click away.
 * @template Item
 * @param {Element} parent
 * @param {Item[]} items
 * @param {(item: Item) => Element} draw
 */
export function reconcile(parent, items, draw) {
  const present = new Map([...parent.children].map((child) => [drawnFrom.get(child), child]));
  const wanted = items.map((item) => {
    const key = JSON.stringify(item);
    const child = present.get(key) ?? draw(item);
    present.delete(key);
    drawnFrom.set(child, key);
    return child;
  });
  const focus = document.activeElement;
  const hadFocus = parent.contains(focus);
  const kept = new Set(wanted);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of wanted) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
  if (!hadFocus || !focus || document.activeElement === focus) return;
  const nameOf = (/** @type {Element} */ control) => control.ariaLabel ?? control.textContent;
  /** @type {NodeListOf<HTMLElement>} */
  const controls = parent.querySelectorAll("a, button");
  [...controls].find((other) => nameOf(other) === nameOf(focus))?.focus({ preventScroll: true });
}
