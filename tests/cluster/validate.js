// Checks the YAML objects on standard input against Kubernetes' schemas, and prints them as JSON.

import process from "node:process";
import { text } from "node:stream/consumers";
import { parseAllDocuments } from "yaml";

/**
 * @typedef {object} KubernetesObject
 * @property {string} apiVersion
 * @property {string} kind
 * @property {{name?: string}} [metadata]
 * @property {Record<string, string>} [data]
 */

/**
 * @param {KubernetesObject} object
 * @returns {Promise<string[]>} What is wrong with it.
 */
async function faults(object) {
  try {
    const models = await import(`kubernetes-models/${object.apiVersion}/${object.kind}`);
    new models[object.kind](object).validate();
    return [];
  } catch (error) {
    return [`${object.kind} ${object.metadata?.name}: ${error}\n`];
  }
}

// Kubernetes reads YAML 1.1, in which 0440 is octal.
const documents = parseAllDocuments(await text(process.stdin), { version: "1.1" });
/** @type {KubernetesObject[]} */
const objects = documents.map((document) => document.toJS());
// Kustomize breaks base64 into lines, which Kubernetes accepts and the schemas do not.
for (const { data = {} } of objects.filter(({ kind }) => kind === "Secret")) {
  for (const key of Object.keys(data)) data[key] = data[key].replaceAll("\n", "");
}
const found = [
  ...documents.flatMap((document) => document.errors.map((error) => `${error}\n`)),
  ...(await Promise.all(objects.map(faults))).flat(),
];
if (found.length > 0) {
  process.stderr.write(found.join(""));
  process.exitCode = 1;
} else {
  process.stdout.write(JSON.stringify(objects));
}
