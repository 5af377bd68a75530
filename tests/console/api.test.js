// Holds what the admin API says of itself against independent tools.

import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { parse } from "yaml";
import { eventually, ROOT, Shard } from "./shard.js";

const EXAMPLES = join(ROOT, "deploy/prometheus");

/**
 * The description leaves room for later fields. Today's answers must have just those that it names.
 * @param {unknown} description
 */
const tightened = (description) =>
  JSON.parse(JSON.stringify(description), (_, schema) =>
    schema?.type === "object" && schema.properties
      ? { ...schema, required: Object.keys(schema.properties), additionalProperties: false }
      : schema,
  );

/**
 * @param {string[]} words
 * @param {string} [input]
 */
const promtool = (words, input) => execFileSync("promtool", words, { input, encoding: "utf8" });

describe("the admin API", () => {
  const shard = new Shard();
  /** @type {any} */
  let description;
  let metrics = "";

  before(async () => {
    await shard.start();
    await shard.addBots("--count", "4", "--rate", "20");
    description = await (await shard.fetch("/api/v1/openapi.json")).json();
    await eventually(async () => {
      metrics = await (await shard.fetch("/api/v1/metrics")).text();
      return /^lattice_delay_seconds_count\S* [1-9]/m.test(metrics);
    });
  });
  after(() => shard.stop());

  test("is described in valid OpenAPI 3.1", async () => {
    const validator = new Validator();
    assert.deepEqual(await validator.validate(structuredClone(description)), { valid: true });
    assert.equal(validator.version, "3.1");
  });

  test("answers every GET as described", async () => {
    const [{ instance }] = shard.json("age", "list");
    const [{ id }] = shard.json("player", "online");
    /** @type {Record<string, string[]>} */
    const queries = {
      "/api/v1/status": ["", "seconds=60"],
      "/api/v1/instances/state": [`instance=${instance}`, `instance=${instance}&from=0`],
      "/api/v1/sdl": ["age=Courtyard", `instance=${instance}`],
      "/api/v1/log": [`instance=${instance}&sent=true`, "instance=vault&sent=true&limit=100"],
      "/api/v1/vault/state": ["", "from=0"],
      "/api/v1/vault/node": ["", `id=${id}`],
    };
    const { paths, components } = tightened(description);
    const ajv = new Ajv2020({
      keywords: ["components"],
      formats: { int64: { type: "number", validate: Number.isInteger } },
      allowUnionTypes: true,
    });
    /** @type {(response: any, path: string, status: number) => Promise<void>} */
    const check = async (response, path, status) => {
      const answer = await shard.fetch(path);
      const body = await answer.json();
      assert.equal(answer.status, status, `${path}: ${body.message}`);
      const fits = ajv.validate(
        { ...response.content["application/json"].schema, components },
        body,
      );
      assert.ok(fits, `${path}: ${ajv.errorsText()}`);
    };

    const checked = [];
    for (const [path, { get }] of Object.entries(paths)) {
      if (!get?.responses[200].content["application/json"]?.schema) continue;
      for (const query of queries[path] ?? [""])
        await check(get.responses[200], `${path}?${query}`, 200);
      checked.push(path);
    }
    for (const path of Object.keys(queries)) assert.ok(checked.includes(path), path);
    await check(components.responses.Error, "/api/v1/log?instance=nowhere", 404);
  });

  test("has metrics that promtool accepts", () => {
    promtool(["check", "metrics"], metrics);
  });

  test("has an alert that outlasts the vault's memory of a worker", () => {
    promtool(["test", "rules", join(ROOT, "tests/console/alerts.yaml")]);
  });

  test("has every metric that the example alerts use", () => {
    promtool(["check", "config", "--syntax-only", join(EXAMPLES, "prometheus.yaml")]);
    promtool(["check", "rules", join(EXAMPLES, "alerts.yaml")]);
    const [{ rules }] = parse(readFileSync(join(EXAMPLES, "alerts.yaml"), "utf8")).groups;
    const used = rules.flatMap((/** @type {any} */ rule) => rule.expr.match(/lattice_\w+/g) ?? []);
    assert.ok(used.length > 0);
    for (const name of used) assert.match(metrics, new RegExp(`^${name}{.*service=`, "m"));
  });
});
