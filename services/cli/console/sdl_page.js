import { get, post } from "./api.js";
import { ask } from "./dialog.js";
import { fill, h } from "./dom.js";
import { byName, code, muted, named } from "./format.js";
import { Newest } from "./tasks.js";
import { editVariable } from "./variables.js";
import {
  badge,
  checkbox,
  heading,
  problem,
  rowButton,
  searchBox,
  Table,
  tools,
} from "./widgets.js";

/**
 * @param {string} age
 * @param {Api.Variable} variable
 */
const unset = (age, { name }) =>
  ask({
    title: ["Unset ", named(name), "?"],
    body: h("p", {}, "Instances that have no value of their own go back to the default."),
    verb: "Unset",
    action: () => post("sdl", { age, variables: [{ name }] }),
  });

/** @param {import("./links.js").Route} route */
export function sdlPage(route) {
  /** @type {(Api.Variable & {age: string})[]} */
  let variables = [];
  const ages = h("select", { "aria-label": "Age", onchange: reload });
  const search = searchBox("Find a variable", { oninput: draw });
  const onlySet = checkbox("Only those that are set", false);
  onlySet.box.addEventListener("change", draw);
  const trouble = problem(reload);
  const tasks = new Newest(route.signal, trouble.report);

  /** @type {Table<(typeof variables)[number]>} */
  const table = new Table([
    ["Variable", (row) => code(row.name), "text"],
    ["Type", (row) => muted(code(row.type))],
    ["Value", (row) => code(row.value), "text"],
    ["From", (row) => (row.source === "shard" ? badge("shard", "accent") : muted(row.source))],
    [
      "Actions",
      (row) => [
        row.source === "shard" &&
          rowButton("Unset", row.name, () => unset(row.age, row).then(reload)),
        rowButton("Set", row.name, () => editVariable({ age: row.age }, row).then(reload)),
      ],
      "actions",
    ],
  ]);

  function draw() {
    const text = search.value.trim().toLowerCase();
    const shown = variables.filter(
      ({ name, source }) =>
        name.toLowerCase().includes(text) && (source === "shard" || !onlySet.box.checked),
    );
    table.show(shown, variables.length ? "No variable matches." : "This age has no variables.");
  }

  async function loadAges() {
    const names = (await get("status")).ages.sort(byName);
    const wanted = route.query.get("age")?.toLowerCase();
    const option = (/** @type {string} */ name) =>
      h("option", { value: name, selected: name.toLowerCase() === wanted }, name);
    fill(ages, names.map(option));
  }

  function reload() {
    tasks.run(async (signal) => {
      if (ages.length === 0) await loadAges();
      const age = ages.value;
      if (!age) return table.show([], "No age of this shard has SDL.");
      route.remember({ age });
      const answer = await get("sdl", { age });
      signal.throwIfAborted();
      variables = answer.variables.map((variable) => ({ ...variable, age }));
      draw();
    });
  }

  reload();
  const header = h("header", {}, tools(ages, search), onlySet.element);
  return [
    heading(
      "Shard SDL",
      "Values for all instances of an age. An instance's own value comes first.",
    ),
    h("section", { class: "card" }, header, trouble.element, table.element),
  ];
}
