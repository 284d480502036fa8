// Calls the API with the user's token. There are no cookies, so no other site can call as the user.

const TOKEN = "stopline.token";
const READ_TIMEOUT = 10_000;

export const token = {
  get: () => localStorage.getItem(TOKEN),
  set: (secret) => localStorage.setItem(TOKEN, secret),
  forget: () => localStorage.removeItem(TOKEN),
};

/** The server said no, and stored nothing. */
export class Refusal extends Error {
  constructor(status, { detail, field }) {
    super(detail);
    Object.assign(this, { status, field });
  }
}

/** No answer came, so a write may or may not have been stored. */
export class Outage extends Error {}

export function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/** The response and its body as a Blob. A `timeout` of null waits for as long as it takes. */
export async function call(path, { timeout = READ_TIMEOUT, headers = {}, ...options } = {}) {
  const secret = token.get();
  let response, body;
  try {
    response = await fetch(path, {
      cache: "no-store",
      headers: { ...(secret && { Authorization: `Bearer ${secret}` }), ...headers },
      signal: timeout && AbortSignal.timeout(timeout),
      ...options,
    });
    body = await response.blob();
  } catch {
    throw new Outage("The server does not answer.");
  }
  if (response.status < 400) return { response, body };
  const problem = body.type.includes("json")
    ? JSON.parse(await body.text())
    : { detail: `The server answers with error ${response.status}.` };
  throw response.status < 500 ? new Refusal(response.status, problem) : new Outage(problem.detail);
}

export const text = async (path, options) => (await call(path, options)).body.text();

export const get = async (path, options) => JSON.parse(await text(path, options));

/** `content` is a file, or a value to send as JSON. */
export function post(path, content) {
  const isFile = content instanceof Blob;
  return get(path, {
    method: "POST",
    body: isFile ? content : JSON.stringify(content),
    headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    timeout: isFile ? null : 120_000,
  });
}
