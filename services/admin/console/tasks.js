// Keeps the console's requests from piling up on the shard.

/**
 * Runs one task at a time. A newer task aborts the signal of the one that runs, and replaces the
 * one that waits. Tasks look at that signal between requests and do not hand it to fetch, since
 * the server would go on working on a request that was dropped.
 */
export class LatestTask {
  /** @type {((signal: AbortSignal) => Promise<unknown>) | undefined} */
  #waiting;
  /** @type {AbortController | undefined} */
  #running;
  #page;
  #report;

  /**
   * @param {AbortSignal} page Aborting it ends all tasks.
   * @param {(error?: unknown) => void} report Called as each task ends, unless it was aborted.
   */
  constructor(page, report) {
    this.#page = page;
    this.#report = report;
    page.addEventListener("abort", () => this.#running?.abort());
  }

  get idle() {
    return !this.#running;
  }

  /** @param {(signal: AbortSignal) => Promise<unknown>} task */
  run(task) {
    this.#waiting = task;
    if (this.#running) this.#running.abort();
    else void this.#work();
  }

  async #work() {
    while (this.#waiting && !this.#page.aborted) {
      const task = this.#waiting;
      this.#waiting = undefined;
      const { signal } = (this.#running = new AbortController());
      const error = await task(signal).then(
        () => undefined,
        (reason) => reason,
      );
      if (!signal.aborted) this.#report(error);
    }
    this.#running = undefined;
  }

  /**
   * Runs a task now and then, unless another runs or the tab is hidden.
   * @param {number} milliseconds
   * @param {(signal: AbortSignal) => Promise<unknown>} task
   */
  repeat(milliseconds, task) {
    if (this.#page.aborted) return;
    const timer = setInterval(() => this.idle && !document.hidden && this.run(task), milliseconds);
    this.#page.addEventListener("abort", () => clearInterval(timer));
  }
}

/**
 * Calls `action` once typing has paused.
 * @param {() => void} action
 */
export function afterTyping(action) {
  const PAUSE_MS = 250;
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, PAUSE_MS);
  };
}
