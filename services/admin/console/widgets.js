// The small parts that pages are made of.

import { fill, h, reconcile, svg } from "./dom.js";
import { sentence } from "./format.js";

/** @import { Attributes, Child } from "./dom.js" */

const ICONS = {
  first: "M4 3v10M12 3 7 8l5 5",
  back: "M10 3 5 8l5 5",
  forward: "m6 3 5 5-5 5",
  earlier: "M8 3 3 8l5 5M13 3 8 8l5 5",
  later: "m3 3 5 5-5 5M8 3l5 5-5 5",
  undo: "M5.5 2.5 2.5 5.5l3 3M2.5 5.5h7a4 4 0 0 1 0 8H6",
};

/** @param {keyof typeof ICONS} name */
export const icon = (name) =>
  svg(
    "svg",
    { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" },
    svg("path", { d: ICONS[name] }),
  );

/**
 * A failure of `action` is shown as a toast.
 * @param {Child} content
 * @param {() => unknown} action
 * @param {Attributes} [attributes]
 */
export function button(content, action, attributes = {}) {
  const onclick = async () => {
    try {
      await action();
    } catch (error) {
      toast(messageOf(error), "bad");
    }
  };
  return h("button", { type: "button", ...attributes, onclick }, content);
}

/** @type {(content: Child, action: () => unknown) => HTMLButtonElement} Hidden until it applies. */
export const quietButton = (content, action) =>
  button(content, action, { class: "quiet", hidden: true });

/**
 * A button in a table's row, which names the row for screen readers.
 * @param {string} verb
 * @param {string} subject
 * @param {() => unknown} action
 */
export const rowButton = (verb, subject, action) =>
  button(verb, action, { class: "quiet", "aria-label": `${verb} ${subject}` });

/**
 * @param {() => unknown} submit
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function form(submit, attributes, ...children) {
  const element = h("form", attributes, ...children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  return element;
}

/** @param {Attributes} [attributes] */
export const input = (attributes = {}) =>
  h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes });

/**
 * @param {string} label
 * @param {Attributes} [attributes]
 */
export const searchBox = (label, attributes = {}) =>
  input({ type: "search", placeholder: label, "aria-label": label, ...attributes });

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child} [hint]
 */
export const field = (label, control, hint) =>
  h(
    "div",
    { class: "field" },
    h("label", {}, h("span", {}, label), control),
    hint && h("small", {}, hint),
  );

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {() => unknown} [onchange]
 */
export function checkbox(label, checked, onchange) {
  const box = h("input", { type: "checkbox", checked, onchange });
  return { box, element: h("label", { class: "check" }, box, label) };
}

/**
 * @param {Child} text
 * @param {"good" | "warn" | "bad" | "accent" | ""} [tone]
 */
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);

/** @param {Child[]} children */
export const empty = (...children) => h("p", { class: "empty" }, ...children);

export const loading = () => h("p", { class: "empty loading" }, "Loading…");

/** @param {Child[]} children */
export const tools = (...children) => h("div", { class: "tools" }, ...children);

/**
 * A boxed section with a header. `label` names it for screen readers.
 * @type {(label: string | undefined, header: Child, ...body: Child[]) => HTMLElement}
 */
export const panel = (label, header, ...body) =>
  h("section", { class: "card", "aria-label": label }, h("header", {}, header), ...body);

/** @type {(title: string, controls: Child, ...body: Child[]) => HTMLElement} */
export const card = (title, controls, ...body) =>
  panel(title, [h("h2", {}, title), tools(controls)], ...body);

/**
 * @param {Child} title
 * @param {Child} subtitle
 * @param {Child[]} controls
 */
export const heading = (title, subtitle, ...controls) =>
  h(
    "header",
    { class: "heading" },
    h("div", {}, h("h1", {}, title), h("p", {}, subtitle)),
    tools(...controls),
  );

/** @param {unknown} error */
const messageOf = (error) => sentence(error instanceof Error ? error.message : `${error}`);

/**
 * An element that shows the error passed to `report`. Calling that without one clears it.
 * @param {() => unknown} [retry]
 */
export function errorBox(retry) {
  const element = h("div", { class: "problem", role: "alert" });
  const report = (/** @type {unknown} */ error = undefined) =>
    reconcile(element, error ? [messageOf(error)] : [], (message) =>
      h("p", {}, h("span", {}, message), retry && button("Try again", retry)),
    );
  return { element, report };
}

/**
 * @param {Child} message
 * @param {"good" | "bad"} [tone]
 */
export function toast(message, tone = "good") {
  const SHOWN_MS = 6000;
  const element = h("p", { class: `toast ${tone}` }, message);
  document.getElementById("toasts")?.append(element);
  setTimeout(() => element.remove(), SHOWN_MS);
}

/**
 * Buttons of which one is pressed.
 * @template {string} Option
 * @param {string} label
 * @param {Option[]} options
 * @param {Option} first
 * @param {(option: Option) => void} choose
 */
export function segments(label, options, first, choose) {
  const buttons = options.map((option) => {
    const press = () => {
      buttons.forEach((other, at) => (other.ariaPressed = `${options[at] === option}`));
      choose(option);
    };
    return button(option, press, { "aria-pressed": `${option === first}` });
  });
  return h("div", { class: "segments", role: "group", "aria-label": label }, buttons);
}

/**
 * @template Row
 * @typedef {[title: string, cell: (row: Row) => Child, style?: "number" | "actions" | "text"]} Column
 */

/** @template Row */
export class Table {
  #columns;
  #body = h("tbody");
  #table;
  #note = h("div", {}, loading());

  /** @param {Column<Row>[]} columns */
  constructor(columns) {
    this.#columns = columns;
    const titles = columns.map(([title, , style]) =>
      h("th", { scope: "col", class: style }, h("span", {}, title)),
    );
    this.#table = h("table", { hidden: true }, h("thead", {}, h("tr", {}, titles)), this.#body);
    this.element = h("div", { class: "table" }, this.#table, this.#note);
  }

  /**
   * @param {Row[]} rows
   * @param {Child} [ifEmpty]
   */
  show(rows, ifEmpty = "None.") {
    this.#table.hidden = rows.length === 0;
    fill(this.#note, rows.length === 0 && empty(ifEmpty));
    reconcile(this.#body, rows, (row) =>
      h(
        "tr",
        {},
        this.#columns.map(([, cell, style]) => h("td", { class: style }, cell(row))),
      ),
    );
    return this.element;
  }
}
