// Finds events in a log of any length, while holding only a few.

import { get } from "./api.js";

/**
 * @typedef {object} Search
 * @property {Api.Query} query The log, and the conditions.
 * @property {number} from The first offset to look at.
 * @property {number} to The last offset to look at.
 * @property {number} count How many events are wanted.
 * @property {AbortSignal} signal
 * @property {(offset: number) => void} [progress]
 */

/**
 * Finds the first events that match. The result's `to` is the last offset that was searched.
 * @param {Search} search
 */
export async function searchForward({ query, from, to, count, signal, progress }) {
  const MAX_PAGE = 1000;
  /** @type {Api.LogEntry[]} */
  const events = [];
  let next = from;
  for (let more = next <= to; more && events.length < count;) {
    const limit = Math.min(count - events.length, MAX_PAGE);
    const page = await get("log", { ...query, from: next, to, limit });
    signal.throwIfAborted();
    events.push(...page.events);
    ({ next, more } = page);
    progress?.(next - 1);
  }
  return { events, to: next - 1 };
}

/**
 * Finds the last events that match. The result's `from` is the first offset that was searched.
 * A log is only read forward, so this takes ever longer stretches, each before the last.
 * @param {Search} search
 */
export async function searchBack({ query, from, to, count, signal, progress }) {
  const MAX_STRETCH = 16_384;
  /** @type {Api.LogEntry[]} */
  let events = [];
  let end = to;
  for (let stretch = Math.max(count, 64); end >= from && events.length < count;) {
    const start = Math.max(from, end - stretch + 1);
    const found = await searchForward({ query, from: start, to: end, count: Infinity, signal });
    events = found.events.concat(events);
    end = start - 1;
    stretch = Math.min(stretch * 4, MAX_STRETCH);
    progress?.(start);
  }
  if (events.length <= count) return { events, from: end + 1 };
  return { events: events.slice(-count), from: events[events.length - count].offset };
}

// How many events a window has on each side of its point, and when it fetches more.
const PER_SIDE = 30;
const REFILL_BELOW = 10;
// How many offsets a window searches, so that a rare filter does not hold up scrubbing.
const MAX_SEARCH_SPAN = 5000;

/** All events from `from` to `to` that match a query. It slides along with a point. */
export class EventWindow {
  /** @type {Api.LogEntry[]} */
  events = [];
  from = 1;
  to = 0;

  /** @param {Api.Query} query */
  constructor(query) {
    this.query = query;
  }

  /** @param {number} offset */
  holds(offset) {
    return this.from <= offset && offset <= this.to;
  }

  /**
   * @param {number} offset
   * @param {Pick<Api.LogPage, "oldest" | "newest">} extent
   * @param {AbortSignal} signal
   */
  async cover(offset, { oldest, newest }, signal) {
    const { query } = this;
    let { events, from, to } = this;
    // Fetching the gap is cheap if it is short, or has few matches.
    const near = PER_SIDE * Math.max(1, (to - from) / Math.max(events.length, 1));
    if (offset < from - 1 || offset > to + Math.min(near, MAX_SEARCH_SPAN)) {
      [events, from, to] = [[], offset + 1, offset];
    }
    const countBefore = () => events.filter((event) => event.offset <= offset).length;
    if (events.length - countBefore() < REFILL_BELOW) {
      const gap = await searchForward({ query, from: to + 1, to: offset, count: Infinity, signal });
      const last = Math.min(newest, offset + MAX_SEARCH_SPAN);
      const found = await searchForward({
        query,
        from: gap.to + 1,
        to: last,
        count: PER_SIDE,
        signal,
      });
      events = events.concat(gap.events, found.events);
      to = found.to;
    }
    if (countBefore() < REFILL_BELOW) {
      const first = Math.max(oldest + 1, offset - MAX_SEARCH_SPAN);
      const found = await searchBack({ query, from: first, to: from - 1, count: PER_SIDE, signal });
      events = found.events.concat(events);
      from = found.from;
    }
    const start = Math.max(countBefore() - 2 * PER_SIDE, 0);
    const end = countBefore() + 2 * PER_SIDE;
    this.from = start > 0 ? events[start].offset : from;
    this.to = end < events.length ? events[end - 1].offset : to;
    this.events = events.slice(start, end);
  }
}
