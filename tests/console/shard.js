// A real shard on free ports, with a folder of its own.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PROGRAM = process.env.LATTICE_PROGRAM ?? join(ROOT, "build/bin/lattice");
// The program would take the others for settings.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !name.startsWith("LATTICE_")),
);

/**
 * Tries until `check` gives something true without throwing.
 * @template T
 * @param {() => T | Promise<T>} check
 * @returns {Promise<NonNullable<T>>}
 */
export async function eventually(check) {
  const deadline = Date.now() + 30_000;
  for (; ; await setTimeout(50)) {
    try {
      const result = await check();
      if (result) return result;
      throw new Error(`it never came true: ${check}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export class Shard {
  url = "";
  token = "";
  /** What `lattice console` prints. */
  link = "";
  #folder = mkdtempSync(join(tmpdir(), "lattice-console-"));
  /** @type {import("node:child_process").ChildProcess[]} */
  #children = [];

  async start() {
    process.on("exit", () => this.#children.forEach((child) => child.kill()));
    process.on("SIGTERM", () => process.exit(1));
    await this.#launch(/^ready/m, "up", "--port", "0", "--http-port", "0", "--workers", "2");
    this.link = this.run("console").trim();
    [this.url, this.token] = this.link.split("#token=");
  }

  /** @param {string[]} options */
  addBots(...options) {
    return this.#launch(/bots are in/, "bots", "--seconds", "0", ...options);
  }

  async stop() {
    for (const child of this.#children.reverse()) {
      if (child.kill()) await once(child, "exit");
    }
    rmSync(this.#folder, { recursive: true });
  }

  /** @param {string[]} words */
  run(...words) {
    return execFileSync(PROGRAM, ["--data", this.#folder, ...words], { encoding: "utf8", env });
  }

  /**
   * @param {string[]} words
   * @returns {any}
   */
  json(...words) {
    return JSON.parse(this.run(...words, "--json"));
  }

  /**
   * @param {string[]} words
   * @returns {any[]}
   */
  log(...words) {
    const lines = this.run("log", ...words, "--json").split("\n");
    return lines.filter(Boolean).map((line) => JSON.parse(line));
  }

  /** @param {string} path With its query. */
  fetch(path) {
    return fetch(new URL(path, this.url), { headers: { Authorization: `Bearer ${this.token}` } });
  }

  /**
   * @param {RegExp} ready
   * @param {string[]} words
   */
  async #launch(ready, ...words) {
    const child = spawn(PROGRAM, ["--data", this.#folder, ...words], { env });
    this.#children.push(child);
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => (output += text));
    await eventually(() => ready.test(output) || child.exitCode !== null).catch(() => {});
    if (!ready.test(output)) throw new Error(`lattice ${words[0]} did not get ready:\n${output}`);
  }
}
