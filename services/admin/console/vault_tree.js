// A tree of vault nodes, whose children are fetched when they are first opened.

import { get } from "./api.js";
import { fill, h } from "./dom.js";
import { muted, named } from "./format.js";
import { icon } from "./widgets.js";

/**
 * @typedef {object} Item
 * @property {() => unknown} choose
 * @property {(open: boolean) => unknown} [setOpen]
 */

/** @param {Omit<Api.Brief, "has_children">} node */
export const nodeLabel = ({ id, type, title }) => [
  title ? [named(title), " ", muted(type)] : type,
  " ",
  h("span", { class: "id" }, id),
];

export class VaultTree {
  element = h("ul", { class: "tree", role: "tree", "aria-label": "Vault nodes" });
  /** @type {WeakMap<Element, Item>} */
  #items = new WeakMap();
  #select;
  #report;

  /**
   * @param {(id: number) => void} select
   * @param {(error?: unknown) => void} report
   */
  constructor(select, report) {
    this.#select = select;
    this.#report = report;
    this.element.addEventListener("keydown", (event) => this.#press(event));
  }

  /** @param {Api.Brief} root */
  setRoot(root) {
    const item = this.#branch(root);
    item.tabIndex = 0;
    fill(this.element, item);
    this.#items.get(item)?.setOpen?.(true);
  }

  /**
   * Shows a node as the chosen one and as it now is, wherever it is in the tree.
   * @param {Api.Brief} node
   */
  highlight(node) {
    for (const item of this.#all()) {
      item.ariaSelected = `${item.dataset.node === `${node.id}`}`;
      const label = item.querySelector(".label");
      if (label && item.ariaSelected === "true") fill(label, nodeLabel(node));
    }
  }

  /** @returns {HTMLElement[]} */
  #all() {
    return [...this.element.querySelectorAll("li")];
  }

  /** @param {HTMLElement | null | undefined} item */
  #focus(item) {
    if (!item) return;
    for (const other of this.#all()) other.tabIndex = other === item ? 0 : -1;
    item.focus({ preventScroll: true });
    item.firstElementChild?.scrollIntoView({ block: "nearest" });
  }

  /**
   * @param {import("./dom.js").Child} label
   * @param {Item} behavior
   */
  #item(label, behavior) {
    const toggle = () => behavior.setOpen?.(item.ariaExpanded !== "true");
    const choose = () => {
      this.#focus(item);
      behavior.choose();
    };
    const twisty = h(
      "span",
      { class: "twisty", onclick: toggle },
      behavior.setOpen && icon("forward"),
    );
    const text = h("span", { class: "label", onclick: choose, ondblclick: toggle }, label);
    /** @type {HTMLElement} */
    const item = h("li", { role: "treeitem", tabindex: -1 }, h("div", {}, twisty, text));
    this.#items.set(item, behavior);
    return item;
  }

  /** @param {Api.Brief} node */
  #branch(node) {
    const group = h("ul", { role: "group" });
    // Closing forgets the children, so that opening again shows what has changed.
    const setOpen = async (/** @type {boolean} */ open) => {
      item.ariaExpanded = `${open}`;
      if (group.querySelector("[tabindex='0']")) this.#focus(item);
      fill(group);
      if (!open) return;
      const place = this.#item(muted("Loading…"), { choose: () => {} });
      fill(group, place);
      if (!(await this.#loadChildren(place, node.id, 0))) setOpen(false);
    };
    const choose = () => this.#select(node.id);
    const item = this.#item(nodeLabel(node), node.has_children ? { choose, setOpen } : { choose });
    item.dataset.node = `${node.id}`;
    if (node.has_children) {
      item.ariaExpanded = "false";
      item.append(group);
    }
    return item;
  }

  /**
   * Replaces `place` with a page of the children of node `id`.
   * @param {HTMLElement} place
   * @param {number} id
   * @param {number} after
   */
  async #loadChildren(place, id, after) {
    const view = await get("vault/node", { id, after }).catch(this.#report);
    if (!view) return false;
    this.#report();
    const items = view.children.map((child) => this.#branch(child));
    if (view.more_children) {
      const last = view.children[view.children.length - 1].id;
      const more = this.#item(muted("Show more"), {
        choose: () => this.#loadChildren(more, id, last),
      });
      items.push(more);
    }
    const hadFocus = place === document.activeElement;
    place.replaceWith(...items);
    if (hadFocus) this.#focus(items[0]);
    return true;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const item = /** @type {HTMLElement} */ (event.target);
    const { choose, setOpen } = this.#items.get(item) ?? {};
    const all = this.#all();
    const at = all.indexOf(item);
    const open = item.ariaExpanded === "true";
    const action = {
      ArrowDown: () => this.#focus(all[at + 1]),
      ArrowUp: () => this.#focus(all[at - 1]),
      ArrowRight: () => (open ? this.#focus(all[at + 1]) : setOpen?.(true)),
      ArrowLeft: () => (open ? setOpen?.(false) : this.#focus(item.parentElement?.closest("li"))),
      Home: () => this.#focus(all[0]),
      End: () => this.#focus(all.at(-1)),
      Enter: choose,
      " ": choose,
    }[event.key];
    if (!action || event.altKey) return;
    event.preventDefault();
    action();
  }
}
