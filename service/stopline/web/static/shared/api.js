// Calls the API with the user's token. No cookie is used, so no other site can call as the user.

import { link } from "./address.js";
import { messageFor, Outage, Refusal } from "./errors.js";
import { observable } from "./observable.js";

const TOKEN_KEY = `stopline.token${link("")}`;
const READ_TIMEOUT = 10_000;
const WRITE_TIMEOUT = 120_000;
// The Date header is rounded and takes time to arrive, so a smaller difference means nothing.
const MIN_CLOCK_SKEW = 60_000;

const currentToken = observable(localStorage.getItem(TOKEN_KEY));

/** The signed-in user's token, kept in local storage. */
export const token = {
  ...currentToken,
  set(secret) {
    localStorage.setItem(TOKEN_KEY, secret);
    currentToken.set(secret);
  },
  forget: () => localStorage.removeItem(TOKEN_KEY),
};

// Signing in or out in one tab does so in the others.
addEventListener("storage", ({ key }) => key === TOKEN_KEY && location.reload());

/** Becomes true when the server answers 401. */
export const needsSignIn = observable(false);

let clockSkew = 0;

/** Return the time by the server's clock, because a lab tablet's clock is often wrong. */
export const now = () => new Date(Date.now() + clockSkew);

function updateClockSkew(response) {
  const gap = Date.parse(response.headers.get("Date")) - Date.now();
  if (!Number.isNaN(gap)) clockSkew = Math.abs(gap) < MIN_CLOCK_SKEW ? 0 : gap;
}

/**
 * Send a request, and return the response with its body as a Blob. Throws `Refusal` for a 4xx
 * status, and `Outage` for a 5xx status or no answer. A `timeout` of null never expires.
 * @param {string} path
 * @param {RequestInit & {timeout?: number | null}} [options]
 */
export async function call(path, { timeout = READ_TIMEOUT, headers = {}, ...options } = {}) {
  const secret = token.get();
  let response, body;
  try {
    response = await fetch(link(path), {
      cache: "no-store",
      headers: { ...(secret && { Authorization: `Bearer ${secret}` }), ...headers },
      signal: timeout ? AbortSignal.timeout(timeout) : null,
      ...options,
    });
    updateClockSkew(response);
    body = await response.blob();
  } catch {
    throw new Outage("The server does not answer.");
  }
  if (response.status < 400) return { response, body };
  // A call that was under way while the token changed says nothing of the present one.
  if (response.status === 401 && secret === token.get()) needsSignIn.set(true);
  const problem = body.type.includes("json")
    ? JSON.parse(await body.text())
    : { detail: `The server answers with error ${response.status}.` };
  throw response.status < 500
    ? new Refusal(response.status, problem)
    : new Outage(messageFor(problem));
}

/** Send a request and return its parsed JSON. */
export const get = async (path, options = {}) =>
  JSON.parse(await (await call(path, options)).body.text());

/** Post a file, or a value as JSON, and return the parsed reply. */
export function post(path, content) {
  const isFile = content instanceof Blob;
  return get(path, {
    method: "POST",
    body: isFile ? content : JSON.stringify(content),
    headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    timeout: isFile ? null : WRITE_TIMEOUT,
  });
}

/**
 * Return random bytes as hex digits. crypto.randomUUID is not used, because it exists only over
 * HTTPS and on localhost, and labs often have neither.
 */
export const randomHex = (bytes) =>
  Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");
