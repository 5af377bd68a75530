import { get } from "./api.js";
import { fill, h } from "./dom.js";
import { code, count, moment, muted, named, value } from "./format.js";
import { allInstances } from "./instances_page.js";
import { address, numberIn } from "./links.js";
import { collect } from "./listing.js";
import { nodeHistory, restore } from "./node_history.js";
import { allPlayers } from "./players_page.js";
import { afterTyping, LatestTask } from "./tasks.js";
import { nodeLabel, VaultTree } from "./vault_tree.js";
import {
  button,
  card,
  checkbox,
  empty,
  errorBox,
  heading,
  loading,
  panel,
  searchBox,
  Table,
  tools,
} from "./widgets.js";

const MAX_SUGGESTIONS = 8;

/**
 * Shows the tree under a search for the nodes that it can start from.
 * @param {AbortSignal} signal
 * @param {HTMLElement[]} tree
 */
function treePanel(signal, ...tree) {
  const found = h("div", { class: "suggestions" });
  const errors = errorBox();
  const tasks = new LatestTask(signal, errors.report);
  const box = searchBox("Player, instance or node number", {
    oninput: afterTyping(() => tasks.run(suggest)),
  });

  /** @param {AbortSignal} signal */
  async function suggest(signal) {
    const search = box.value.trim();
    if (!search) return fill(found);
    const players = await collect(allPlayers, { search }, MAX_SUGGESTIONS, signal);
    const instances = await collect(allInstances, { search }, MAX_SUGGESTIONS, signal);
    const roots = [
      ...(/^\d{1,9}$/.test(search) ? [{ id: Number(search), type: "Node", title: "" }] : []),
      ...players.rows.map(({ id, name }) => ({ id, type: "Player", title: name })),
      ...instances.rows.map(({ node, age, name }) => ({
        id: node,
        type: "Age",
        title: name || age,
      })),
    ].filter((root) => root.id !== 0);
    const links = roots.map((root) =>
      h("a", { href: address("vault", { root: root.id }) }, nodeLabel(root)),
    );
    fill(found, links.length ? links : empty("Nothing with a vault tree matches."));
  }

  const header = [box, h("a", { href: address("vault") }, "System")];
  return panel("Tree", header, errors.element, found, ...tree);
}

/**
 * @param {string} title
 * @param {Api.JsonObject} values
 * @param {string[]} [times] The names of the values that are seconds since 1970.
 */
function valuesTable(title, values, times = []) {
  /** @type {Table<[string, Api.Json]>} */
  const table = new Table([
    [title, ([name]) => code(name)],
    [
      "Value",
      ([name, json]) =>
        times.includes(name)
          ? code(moment(new Date(Number(json) * 1000).toISOString().replace(".000", "")))
          : value(json),
      "text",
    ],
  ]);
  return table.show(Object.entries(values), "Nothing is set.");
}

/** @param {Api.Brief[]} parents The API gives at most 100. */
function parentList(parents) {
  const MAX_UNFOLDED = 6;
  if (parents.length === 0) return "";
  const links = parents.map(({ id, title, type }) =>
    h("a", { href: address("vault", { root: id }) }, named(title || type), ` ${id}`),
  );
  if (parents.length <= MAX_UNFOLDED) return h("p", { class: "about" }, muted("Under"), links);
  const summary = h(
    "summary",
    {},
    `Under ${parents.length < 100 ? "" : "at least "}${parents.length} nodes`,
  );
  return h("details", {}, summary, h("p", { class: "about" }, links));
}

/** @param {import("./links.js").Route} route */
export function vaultPage({ query, signal, remember }) {
  let root = numberIn(query, "root");
  let id = numberIn(query, "node") ?? root ?? 0;
  let offset = numberIn(query, "at");
  const treeErrors = errorBox(loadRoot);
  const tree = new VaultTree(select, treeErrors.report);
  const errors = errorBox(reload);
  const tasks = new LatestTask(signal, errors.report);
  const chat = checkbox("Show the text of notes and mail", false, reload);
  const details = h("div", { class: "stack" }, loading());

  /** @param {number} node */
  function select(node) {
    id = node;
    view(undefined);
  }

  /** @param {number | undefined} version */
  function view(version) {
    offset = version;
    remember({ root, node: id, at: offset });
    reload();
    if (version !== undefined) scrollTo(0, 0);
  }

  /** @param {number} version */
  function pastNotice(version) {
    const putBack = async () => (await restore(id, version, chat.box.checked)) && view(undefined);
    return h(
      "div",
      { class: "notice past" },
      `As it was after event ${count(version)}.`,
      tools(
        button("Show as it is now", () => view(undefined)),
        button("Restore this version", putBack, { class: "primary" }),
      ),
    );
  }

  /** @param {Api.NodeView} shown */
  function nodeCard({ node, fields, parents }) {
    const startHere =
      node.id !== root &&
      h("a", { href: address("vault", { root: node.id }) }, "Start the tree here");
    return panel(
      "Node",
      [h("h2", {}, nodeLabel(node)), startHere],
      parentList(parents),
      valuesTable("Field", fields, ["create_time", "modify_time"]),
    );
  }

  function reload() {
    details.classList.add("stale");
    tasks.run(async (signal) => {
      const shown = await get("vault/node", { id, to: offset, chat: chat.box.checked }).catch(
        (error) => {
          fill(details);
          throw error;
        },
      );
      signal.throwIfAborted();
      id = shown.node.id;
      if (offset === undefined) tree.highlight(shown.node);
      const history = nodeHistory({ id, chat: chat.box.checked, view }, tasks);
      fill(
        details,
        offset !== undefined && pastNotice(offset),
        nodeCard(shown),
        shown.sdl && card("SDL", "", valuesTable("Variable", shown.sdl)),
        history.element,
      );
      details.classList.remove("stale");
      await history.load(signal);
    });
  }

  async function loadRoot() {
    const top = await get("vault/node", { id: root }).catch(treeErrors.report);
    if (!top) return fill(details);
    treeErrors.report();
    root = top.node.id;
    tree.setRoot(top.node);
    reload();
  }

  void loadRoot();
  return [
    heading("Vault", "Every node, as it is and as it was.", chat.element),
    h(
      "div",
      { class: "vault" },
      treePanel(signal, treeErrors.element, tree.element),
      h("div", { class: "stack" }, errors.element, details),
    ),
  ];
}
