// The variables of an age for the whole shard, or those of one instance, as they are now.

import { get, post } from "./api.js";
import { ask } from "./dialog.js";
import { fill, h } from "./dom.js";
import { byName, code, muted, named } from "./format.js";
import { instanceLink } from "./links.js";
import { LatestTask } from "./tasks.js";
import { editVariable } from "./variables.js";
import {
  badge,
  checkbox,
  errorBox,
  heading,
  panel,
  rowButton,
  searchBox,
  Table,
  tools,
} from "./widgets.js";

/** @typedef {Api.Variable & {scope: Parameters<typeof editVariable>[0]}} Row */

/** @param {Row} row */
const unset = ({ scope, name }) =>
  ask({
    title: ["Unset ", named(name), "?"],
    body: h(
      "p",
      {},
      "age" in scope
        ? "Instances that have no value of their own go back to the default."
        : "This instance goes back to the shard's value, or else to the default.",
    ),
    verb: "Unset",
    action: () => post("sdl", { ...scope, variables: [{ name }] }),
  });

/** @param {import("./links.js").Route} route */
export function sdlPage(route) {
  const instance = route.path.at(1);
  const isSet = (/** @type {Row} */ row) => row.source === (instance ? "instance" : "shard");
  /** @type {Row[]} */
  let variables = [];
  const ages = h("select", { "aria-label": "Age", onchange: reload });
  const search = searchBox("Find a variable", { oninput: draw });
  const onlySet = checkbox("Only those that are set", false, draw);
  const errors = errorBox(reload);
  const tasks = new LatestTask(route.signal, errors.report);

  /** @type {Table<Row>} */
  const table = new Table([
    ["Variable", (row) => code(row.name), "text"],
    ["Type", (row) => muted(code(row.type))],
    ["Value", (row) => code(row.value), "text"],
    ["From", (row) => (isSet(row) ? badge(row.source, "accent") : muted(row.source))],
    [
      "Actions",
      (row) => [
        isSet(row) && rowButton("Unset", row.name, () => unset(row).then(reload)),
        rowButton("Set", row.name, () => editVariable(row.scope, row).then(reload)),
      ],
      "actions",
    ],
  ]);

  function draw() {
    const text = search.value.trim().toLowerCase();
    const shown = variables.filter(
      (row) => row.name.toLowerCase().includes(text) && (isSet(row) || !onlySet.box.checked),
    );
    table.show(shown, variables.length ? "No variable matches." : "There are no variables.");
  }

  async function chosenAge() {
    if (ages.length === 0) {
      const names = (await get("status")).ages.sort(byName);
      const wanted = route.query.get("age")?.toLowerCase();
      const option = (/** @type {string} */ name) =>
        h("option", { value: name, selected: name.toLowerCase() === wanted }, name);
      fill(ages, names.map(option));
    }
    return ages.value;
  }

  function reload() {
    tasks.run(async (signal) => {
      const scope = instance ? { instance } : { age: await chosenAge() };
      if (scope.age === "") return table.show([], "No age of this shard has SDL.");
      route.remember({ age: scope.age });
      const answer = await get("sdl", scope);
      signal.throwIfAborted();
      variables = answer.variables.map((variable) => ({ ...variable, scope }));
      draw();
    });
  }

  reload();
  const header = [tools(!instance && ages, search), onlySet.element];
  return [
    instance
      ? heading("Instance SDL", ["The present values of ", instanceLink(instance, instance), "."])
      : heading(
          "Shard SDL",
          "Values for all instances of an age. An instance's own value comes first.",
        ),
    panel(undefined, header, errors.element, table.element),
  ];
}
