// The admin API, and the token that this tab holds for it.

const TOKEN_KEY = "lattice-token";
// A request's timeout must be longer than the server waits for a rollback.
const TIMEOUT_MS = 60_000;

/** Dispatches "refused" when the shard does not take the token. */
export const authEvents = new EventTarget();

export const hasToken = () => sessionStorage.getItem(TOKEN_KEY) !== null;
export const forgetToken = () => sessionStorage.removeItem(TOKEN_KEY);
/** @param {string} token */
export const keepToken = (token) => sessionStorage.setItem(TOKEN_KEY, token.trim());

/**
 * @param {string} path
 * @param {RequestInit} request
 */
async function send(path, request) {
  // No header can hold other characters, and no token has them.
  const token = (sessionStorage.getItem(TOKEN_KEY) ?? "").replace(/[^ -~]/g, "?");
  const response = await fetch(`api/v1/${path}`, {
    ...request,
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new Error("the shard does not answer; see whether its vault is running");
  });
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) return answer;
  if (response.status === 401) authEvents.dispatchEvent(new Event("refused"));
  throw new Error(answer?.message ?? `the answer is not the shard's (HTTP ${response.status})`);
}

/**
 * Leaves out what is undefined, empty or false.
 * @param {Api.Query} query
 */
export function queryText(query) {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined && value !== "" && value !== false) parameters.set(name, `${value}`);
  }
  const text = parameters.toString();
  return text && `?${text}`;
}

/**
 * @template {keyof Api.Gets} Path
 * @param {Path} path
 * @param {Api.Query} [query]
 * @returns {Promise<Api.Gets[Path]>}
 */
export const get = (path, query = {}) => send(path + queryText(query), {});

/**
 * @template {keyof Api.Posts} Path
 * @param {Path} path
 * @param {object} body
 * @returns {Promise<Api.Posts[Path]>}
 */
export const post = (path, body) => send(path, { method: "POST", body: JSON.stringify(body) });
