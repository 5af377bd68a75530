// A point in an instance's history, and the ways to move it. It draws nothing.

import { get } from "./api.js";
import { count } from "./format.js";
import { EventWindow, searchBack, searchForward } from "./log.js";
import { LatestTask } from "./tasks.js";

const TICK_MS = 1000;

/**
 * @typedef {object} Filter
 * @property {string} player
 * @property {string} object
 * @property {string} variable
 * @property {boolean} changes
 * @property {boolean} chat
 */

/**
 * Sends "moved" when the point, the extent or a note changes, "state" when `state` and `event` have
 * come, and "events" when `window` has.
 */
export class Timeline extends EventTarget {
  /** The offset that the user has chosen. `state` follows once it is fetched. */
  offset;
  live;
  /** @type {Pick<Api.LogPage, "oldest" | "newest"> | undefined} */
  extent;
  /** @type {Api.InstanceState | undefined} */
  state;
  /** @type {Api.LogEntry | undefined} The event that led to `state`, if it is kept. */
  event;
  /** A search's progress, or why it found nothing. */
  note = "";
  searching = false;
  /** While the slider is held, its scale must not change. */
  held = false;
  #instance;
  #tasks;

  /**
   * @param {string} instance
   * @param {number | undefined} offset Without one, it follows the newest event.
   * @param {Filter} filter
   * @param {AbortSignal} signal
   * @param {(error?: unknown) => void} report
   */
  constructor(instance, offset, filter, signal, report) {
    super();
    this.#instance = instance;
    this.offset = offset ?? 0;
    this.live = offset === undefined;
    this.filter = filter;
    this.window = new EventWindow({ instance, ...filter });
    this.#tasks = new LatestTask(signal, report);
    this.#tasks.repeat(TICK_MS, (signal) => this.#tick(signal));
    this.reload();
  }

  reload() {
    this.#tell("", false);
    this.#tasks.run((signal) => this.#load(this.live ? {} : { to: this.offset }, signal));
  }

  /** @param {number} offset */
  goTo(offset) {
    const { oldest = 0, newest = Infinity } = this.extent ?? {};
    this.offset = Math.min(Math.max(offset, oldest), newest);
    this.live = false;
    this.reload();
  }

  follow() {
    this.live = true;
    this.reload();
  }

  /**
   * Unlike `goTo`, it may lead past what is known of the log, and a bad place moves nothing.
   * @param {{to: number} | {at: string}} place
   */
  jump(place) {
    this.live = false;
    this.#tell("", false);
    this.#tasks.run(async (signal) => {
      try {
        await this.#load(place, signal);
      } catch (error) {
        if (!signal.aborted && error instanceof Error) this.#tell(error.message, false);
      }
    });
  }

  /** @param {Filter} filter */
  setFilter(filter) {
    this.filter = filter;
    this.window = new EventWindow({ instance: this.#instance, ...filter });
    this.reload();
  }

  /**
   * Goes to the nearest event before or after `offset` that passes the filter.
   * @param {-1 | 1} direction
   * @param {"change" | "event"} what
   */
  seek(direction, what, offset = this.offset) {
    if (!this.extent) return;
    const listed = this.window.events.filter(
      (event) =>
        (event.offset - offset) * direction > 0 && (what === "event" || event.changes.length > 0),
    );
    const nearest = listed.at(direction < 0 ? -1 : 0);
    if (nearest && this.window.holds(offset)) return this.goTo(nearest.offset);
    const { oldest, newest } = this.extent;
    const query = { ...this.window.query, changes: what === "change" || this.filter.changes };
    this.live = false;
    this.#tell("", false);
    this.#tasks.run(async (signal) => {
      const progress = (/** @type {number} */ at) => this.#tell(`searching, at ${count(at)}`, true);
      const search = { query, count: 1, signal, progress };
      const { events } = await (
        direction < 0
          ? searchBack({ ...search, from: oldest + 1, to: offset - 1 })
          : searchForward({ ...search, from: offset + 1, to: newest })
      ).finally(() => signal.aborted || this.#tell("", false));
      if (events.length === 0) {
        this.#tell(`no ${direction < 0 ? "earlier" : "later"} ${what} matches`, false);
      } else {
        this.offset = events[0].offset;
      }
      await this.#load({ to: this.offset }, signal);
    });
  }

  /**
   * @param {string} note
   * @param {boolean} searching
   */
  #tell(note, searching) {
    this.note = note;
    this.searching = searching;
    this.dispatchEvent(new Event("moved"));
  }

  /** @param {AbortSignal} signal */
  async #tick(signal) {
    if (this.held) return;
    if (this.live) return this.#load({}, signal);
    // The last fetch has failed, so it is repeated.
    if (this.state?.offset !== this.offset) return this.#load({ to: this.offset }, signal);
    const { oldest, newest } = await get("log", { instance: this.#instance, to: 0 });
    if (this.held) return;
    this.extent = { oldest, newest };
    this.dispatchEvent(new Event("moved"));
    await this.#cover(this.extent, signal);
  }

  /**
   * @param {Api.Query} place
   * @param {AbortSignal} signal
   */
  async #load(place, signal) {
    const state = await get("instances/state", { instance: this.#instance, ...place });
    const { instance, offset, oldest, newest } = state;
    // The UUID replaces an age's name, which might come to mean another instance.
    this.#instance = this.window.query.instance = instance;
    const page = await get("log", { instance, from: offset, to: offset, chat: this.filter.chat });
    // The state is shown even if the slider has moved on, or dragging it would show nothing.
    this.state = state;
    this.event = page.events[0];
    if (!this.held) this.extent = { oldest, newest };
    if (!signal.aborted) this.offset = offset;
    this.dispatchEvent(new Event("state"));
    this.dispatchEvent(new Event("moved"));
    signal.throwIfAborted();
    await this.#cover({ oldest, newest }, signal);
  }

  /**
   * @param {Pick<Api.LogPage, "oldest" | "newest">} extent
   * @param {AbortSignal} signal
   */
  async #cover(extent, signal) {
    await this.window.cover(this.offset, extent, signal);
    signal.throwIfAborted();
    this.dispatchEvent(new Event("events"));
  }
}
