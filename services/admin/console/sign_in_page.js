import { forgetToken, get, keepToken } from "./api.js";
import { h } from "./dom.js";
import { code } from "./format.js";
import { errorBox, field, form, input } from "./widgets.js";

/**
 * @param {() => void} enter
 * @param {string} [reason] Why the last token was dropped.
 */
export function signInPage(enter, reason) {
  const token = input({ type: "password", required: true });
  const errors = errorBox();
  errors.report(reason);

  async function submit() {
    keepToken(token.value);
    try {
      await get("status");
      enter();
    } catch (error) {
      forgetToken();
      errors.report(error);
    }
  }

  return h(
    "main",
    { class: "sign-in" },
    form(
      submit,
      { class: "card" },
      h("img", { src: "icon.svg", alt: "" }),
      h("h1", {}, "Sign in to Lattice"),
      field("Admin token", token, [
        ["It is ", code("admin_token"), " in the shard's ", code("keys.toml"), ". Or run "],
        [code("lattice console"), " for a link that signs you in."],
      ]),
      errors.element,
      h("button", { class: "primary" }, "Sign in"),
    ),
  );
}
