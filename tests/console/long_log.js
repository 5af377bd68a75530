// Stands in for an instance whose log would take the bots too long to fill.

// Like the server, it gives up on a page after so many events.
const MAX_LOOKED_AT = 200_000;
const TIME = "2026-01-01T00:00:00.000000Z";

/**
 * @param {import("playwright-core").Page} page
 * @param {number} newest
 * @param {number[]} pulls The only events that change something: the variable `lever`.
 * @returns {Promise<() => number>} Tells the most events that one answer has had.
 */
export async function pretendLongLog(page, newest, pulls) {
  let largest = 0;
  const leverAt = (/** @type {number} */ offset) => pulls.filter((at) => at <= offset).length;

  /** @param {number} offset */
  function eventAt(offset) {
    const [old, now] = [leverAt(offset - 1), leverAt(offset)];
    const changes = old === now ? [] : [{ object: "AgeSDLHook", variable: "lever", old, new: now }];
    const texts = { player_name: "Ada", kind: "state", class: "", object: "", summary: "" };
    return { offset, time: TIME, player: 1, ...texts, changes, changes_left_out: 0 };
  }

  /** @param {URLSearchParams} query */
  function log(query) {
    const to = Math.min(Number(query.get("to") ?? newest), newest);
    const from = Math.max(Number(query.get("from")), 1);
    const limit = Number(query.get("limit") ?? 1000);
    const onlyPulls = query.has("variable") || query.has("changes");
    const events = [];
    let next = from;
    for (; next <= to && next < from + MAX_LOOKED_AT && events.length < limit; ++next) {
      if (!onlyPulls || pulls.includes(next)) events.push(eventAt(next));
    }
    largest = Math.max(largest, events.length);
    return { events, next, more: next <= to };
  }

  /** @param {URLSearchParams} query */
  function state(query) {
    const offset = Number(query.get("to") ?? newest);
    const lists = { members: [], objects: [], clones: [], locks: [], games: [] };
    return {
      instance: "long",
      age: "Long",
      offset,
      time: TIME,
      sdl: { lever: leverAt(offset) },
      ...lists,
    };
  }

  await page.route(/[?&]instance=long/, (route) => {
    const { pathname, searchParams } = new URL(route.request().url());
    const answer = (pathname.endsWith("/log") ? log : state)(searchParams);
    return route.fulfill({ json: { ...answer, oldest: 0, newest } });
  });
  return () => largest;
}
