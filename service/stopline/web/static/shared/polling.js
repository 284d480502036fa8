// Fetches a page's data, keeps it up to date, and records when the server cannot be reached.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { call, get, now } from "./api.js";
import { Outage, Refusal } from "./errors.js";
import { observable } from "./observable.js";

const RETRY_PAUSE = 1000;
const MAX_COOLDOWN = 10_000;

/** The options of `useFetch` for a request that may read the whole log. */
export const SLOW_REQUEST = { cooldown: 5, timeout: 120_000 };

/** Null while the server answers. Otherwise the error, and the time of the last answer. */
export const connectionLost = observable(
  /** @type {{message: string, since: string | null} | null} */ (null),
);

/** @type {string | null} */
let lastAnswerAt = null;
const NOTHING = {};
const pollers = new Set();

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Make every polling `useFetch` ask the server at once. */
export function refreshNow() {
  for (const wake of pollers) wake();
}

// Browsers slow the timers of a hidden tab.
document.addEventListener("visibilitychange", refreshNow);

/** @typedef {{data?: any, path?: string, etag?: string | null, error?: Refusal | Outage}} Read */

/**
 * Fetch `path` with the ETag of `before`, and return `before` if nothing has changed.
 * @param {string} path
 * @param {Read} before
 * @returns {Promise<Read>}
 */
async function fetchIfChanged(path, before, { timeout, needsMore }) {
  try {
    const headers = new Headers();
    if (before.etag) headers.set("If-None-Match", before.etag);
    const { response, body } = await call(path, { headers: Object.fromEntries(headers), timeout });
    if (response.status === 304) return before.error ? { ...before, error: undefined } : before;
    const text = await body.text();
    const data = body.type.includes("json") ? JSON.parse(text) : text;
    while (data.next_cursor && needsMore?.(data.items)) {
      const page = await get(`${path}&cursor=${encodeURIComponent(data.next_cursor)}`, { timeout });
      data.items.push(...page.items);
      data.next_cursor = page.next_cursor;
    }
    return { data, path, etag: response.headers.get("ETag") };
  } catch (error) {
    if (error instanceof Outage) return { ...before, error };
    if (error instanceof Refusal) return { error };
    throw error;
  }
}

function updateConnectionState(error) {
  if (error instanceof Outage)
    return connectionLost.set({ message: error.message, since: lastAnswerAt });
  lastAnswerAt = now().toISOString();
  return connectionLost.set(null);
}

/**
 * Fetch `path` (unless it is null), and again when `version` changes or after `every` milliseconds.
 * The last answer is kept until the next arrives. Requests never overlap, and after each it waits
 * `cooldown` times as long as the request took, to spare a slow server. With `showsOutage`, a
 * failed request shows the "Connection lost" banner.
 * Of a list, further pages are added while `needsMore` says so; `path` must then have a query.
 * @param {string | null} path
 * @param {{version?: unknown, every?: number, cooldown?: number, timeout?: number,
 *   showsOutage?: boolean, needsMore?: (items: any[]) => boolean}} [options]
 * @returns {Read}
 */
export function useFetch(path, options = {}) {
  const { version, every = 0, cooldown = 0, showsOutage = every > 0 } = options;
  const [shown, setShown] = useState(NOTHING);
  const wakeUp = useRef(() => {});
  const latest = useRef(/** @type {any} */ (null));
  latest.current = options;
  useLayoutEffect(() => wakeUp.current(), [version]);
  useLayoutEffect(() => {
    if (!path) return setShown(NOTHING);
    let isActive = true;
    const wake = () => wakeUp.current();
    const poll = async () => {
      /** @type {Read} */
      let read = {};
      while (isActive) {
        const woken = new Promise((resolve) => {
          wakeUp.current = () => resolve(null);
        });
        const began = performance.now();
        read = await fetchIfChanged(path, read, latest.current);
        if (!isActive) return;
        setShown(read);
        if (showsOutage) updateConnectionState(read.error);
        if (cooldown) await sleep(Math.min(cooldown * (performance.now() - began), MAX_COOLDOWN));
        const pause = read.error instanceof Outage ? RETRY_PAUSE : every;
        await Promise.race(pause ? [woken, sleep(pause)] : [woken]);
      }
    };
    if (every) pollers.add(wake);
    poll();
    return () => {
      isActive = false;
      pollers.delete(wake);
      wake();
    };
  }, [path]);
  return path ? shown : NOTHING;
}
