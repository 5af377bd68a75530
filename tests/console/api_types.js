// Prints the admin API's types from docs/openapi.json, for `tsc` to check the console against.

import { readFileSync } from "node:fs";

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string[]} [enum]
 * @property {Schema} [items]
 * @property {Record<string, Schema>} [properties]
 */

// The description says only that these fields hold some JSON.
const SHAPES = new Map([
  ["fields", "JsonObject"],
  ["games", "JsonObject[] | null"],
  ["sdl", "JsonObject | null"],
  ["values", "JsonObject | null"],
]);

/** @param {[string, Schema][]} members */
function objectOf(members) {
  const typed = members.map(([name, schema]) => {
    const type = typeOf(schema);
    return `"${name}": ${(type === "Json" && SHAPES.get(name)) || type};`;
  });
  return `{ ${typed.join(" ")} }`;
}

/**
 * Every answer has all of its fields, so none is optional.
 * @param {Schema} schema
 * @returns {string}
 */
function typeOf(schema) {
  if (schema.$ref) return schema.$ref.replace(/.*\//, "");
  if (schema.enum) return schema.enum.map((name) => `"${name}"`).join(" | ");
  if (schema.items) return `(${typeOf(schema.items)})[]`;
  if (schema.properties) return objectOf(Object.entries(schema.properties));
  return [schema.type ?? "Json"].flat().join(" | ").replace("integer", "number");
}

const api = JSON.parse(readFileSync(new URL("../../docs/openapi.json", import.meta.url), "utf8"));

/** @param {string} method */
function answersTo(method) {
  return objectOf(
    Object.entries(api.paths).flatMap(([path, methods]) => {
      const schema = methods[method]?.responses[200].content["application/json"]?.schema;
      return schema ? [[path.replace("/api/v1/", ""), schema]] : [];
    }),
  );
}

console.log(`declare namespace Api {
type Json = null | boolean | number | string | Json[] | { [name: string]: Json };
type JsonObject = Record<string, Json>;
type Query = Record<string, string | number | boolean | undefined>;
type Gets = ${answersTo("get")};
type Posts = ${answersTo("post")};`);
for (const [name, schema] of Object.entries(api.components.schemas)) {
  console.log(`type ${name} = ${typeOf(schema)};`);
}
console.log("}");
