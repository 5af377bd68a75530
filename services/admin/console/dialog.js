// Modal questions and notices.

import { h } from "./dom.js";
import { button, errorBox, form, tools } from "./widgets.js";

/**
 * @typedef {object} Question
 * @property {import("./dom.js").Child} title
 * @property {import("./dom.js").Child} body
 * @property {string} [verb] The label of the confirming button. Without it, this is a notice.
 * @property {() => Promise<unknown>} [action] If it fails, the dialog stays open and says why.
 * @property {boolean} [danger]
 * @property {boolean} [wide]
 */

/**
 * @param {Question} question
 * @returns {Promise<boolean>} Whether the action was done.
 */
export function ask({ title, body, verb, action, danger, wide }) {
  const errors = errorBox();
  const agree = h("button", { class: danger ? "danger" : "primary" }, verb);
  const cancel = button(verb ? "Cancel" : "Close", () => dialog.close());
  const name = h("h2", {}, title);
  const content = h("div", { class: "body" }, body, errors.element);
  const dialog = h(
    "dialog",
    { class: wide && "wide", "aria-label": name.textContent ?? "" },
    form(submit, {}, name, content, tools(cancel, verb && agree)),
  );

  async function submit() {
    agree.disabled = cancel.disabled = true;
    agree.ariaBusy = "true";
    try {
      await action?.();
      dialog.close("done");
    } catch (error) {
      errors.report(error);
      agree.disabled = cancel.disabled = false;
      agree.ariaBusy = null;
      (content.querySelector("input") ?? cancel).focus();
    }
  }

  // Escape does not close the dialog during the action, whose request cannot be withdrawn.
  dialog.addEventListener("cancel", (event) => agree.disabled && event.preventDefault());
  // Cancel has the focus, so that a stray Enter does no harm.
  if (danger || !verb) cancel.autofocus = true;
  document.body.append(dialog);
  dialog.showModal();
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.select();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    });
  });
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}
