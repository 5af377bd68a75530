// Lists that the API gives in pages, with a search box.

import { fill, h } from "./dom.js";
import { plural } from "./format.js";
import { afterTyping, LatestTask } from "./tasks.js";
import { button, errorBox, panel, searchBox, Table, tools } from "./widgets.js";

const STEP = 200;

/**
 * @template Row
 * @typedef {(query: Api.Query) => Promise<[rows: Row[], next: string]>} Source
 */

/**
 * Fetches pages until it has `wanted` rows, since a search can give short or empty pages.
 * @template Row
 * @param {Source<Row>} source
 * @param {Api.Query} query
 * @param {number} wanted
 * @param {AbortSignal} signal
 */
export async function collect(source, query, wanted, signal) {
  const MAX_PAGE = 1000;
  /** @type {Row[]} */
  const rows = [];
  let after = "";
  do {
    const limit = Math.min(wanted - rows.length, MAX_PAGE);
    const [page, next] = await source({ ...query, after, limit });
    signal.throwIfAborted();
    rows.push(...page);
    after = next;
  } while (after && rows.length < wanted);
  return { rows, more: after !== "" };
}

/**
 * @template Row
 * @param {import("./links.js").Route} route
 * @param {object} list
 * @param {string} list.noun
 * @param {string} list.prompt What can be searched for.
 * @param {Source<Row>} list.source
 * @param {(one: Row, other: Row) => number} list.order
 * @param {(reload: () => void) => import("./widgets.js").Column<Row>[]} list.columns
 */
export function listing(route, { noun, prompt, source, order, columns }) {
  let wanted = STEP;
  const table = new Table(columns(reload));
  const total = h("span", { class: "muted", role: "status" });
  const more = button("Show more", showMore, { hidden: true });
  const errors = errorBox(reload);
  const tasks = new LatestTask(route.signal, errors.report);
  const search = searchBox(prompt, {
    value: route.query.get("search") ?? "",
    oninput: afterTyping(() => {
      wanted = STEP;
      route.remember({ search: search.value });
      reload();
    }),
  });

  function showMore() {
    wanted += STEP;
    reload();
  }

  function reload() {
    tasks.run(async (signal) => {
      const text = search.value.trim();
      const found = await collect(source, { search: text }, wanted, signal);
      table.show(found.rows.sort(order), text ? `No ${noun} matches.` : `There is no ${noun} yet.`);
      fill(total, plural(found.rows.length, noun), found.more && " so far");
      more.hidden = !found.more;
    });
  }

  reload();
  const header = [search, tools(total, more)];
  return { reload, element: panel(undefined, header, errors.element, table.element) };
}
