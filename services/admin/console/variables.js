// Sets one SDL variable, for the whole shard or in one instance.

import { post } from "./api.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { code, named } from "./format.js";
import { checkbox, field, input, toast } from "./widgets.js";

/** @param {Api.Variable} variable */
function editorOf({ type, value }) {
  if (type !== "BOOL[1]") return input({ value, class: "mono" });
  const option = (/** @type {string} */ text) => h("option", { selected: text === value }, text);
  return h("select", {}, option("false"), option("true"));
}

/**
 * @param {{age: string} | {instance: string}} scope
 * @param {Api.Variable} variable
 */
export function editVariable(scope, variable) {
  const { name, type } = variable;
  const editor = editorOf(variable);
  const hasParts = !type.endsWith("[1]") || /^(POINT|VECTOR|RGB|QUAT)/.test(type);
  const effect =
    "age" in scope
      ? "It holds at once in every instance of the age that has no value of its own."
      : "This changes the instance as it is now, and its players get it at once.";
  const override = checkbox("Override what instances have set", false);
  return ask({
    title: ["Set ", named(name)],
    body: [
      field("Value", editor, [code(type), hasParts && ", with commas between the parts"]),
      h("p", {}, effect),
      "age" in scope && override.element,
    ],
    verb: "Set",
    action: async () => {
      const variables = [{ name, value: editor.value }];
      const { hiding } = await post("sdl", { ...scope, variables, override: override.box.checked });
      const hidden = hiding > 0 && ` Instances that hide it with their own value: ${hiding}.`;
      toast(["Set ", named(name), ".", hidden]);
    },
  });
}
