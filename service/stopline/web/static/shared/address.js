// Builds URLs and navigates between pages. A page keeps its tab, filters and paging in the URL, so
// a reload or a bookmark restores them.

import { useLayoutEffect } from "preact/hooks";
import { observable } from "./observable.js";

/** Empty, or the sub-path under which a proxy serves Stopline. */
const ROOT = new URL("../..", import.meta.url).pathname.slice(0, -1);

function queryText(query) {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => (value == null || value === "" ? [] : [[name, value]])),
  );
  return pairs.length ? `?${new URLSearchParams(pairs)}` : "";
}

/** Add a query to a path. Empty values are left out, and a list repeats its name. */
export const withQuery = (path, query = {}) => path + queryText(query);

/** Return the URL of a path on this server, with the proxy's sub-path and the query. */
export const link = (path, query = {}) => ROOT + withQuery(path, query);

// A server that is set up for a proxy may also be reached directly, without the sub-path.
const withoutRoot = (path) => (`${path}/`.startsWith(`${ROOT}/`) ? path.slice(ROOT.length) : path);

const readAddress = () => ({
  path: withoutRoot(location.pathname) || "/",
  query: new URLSearchParams(location.search),
});

/** The `path` (without the sub-path) and `query` of the page being shown. */
export const currentAddress = observable(readAddress());

/** Show another page without reloading, and add it to the browser's history. */
export function navigate(url) {
  const previousPath = location.pathname;
  history.pushState(null, "", url);
  currentAddress.set(readAddress());
  if (location.pathname !== previousPath) scrollTo(0, 0);
}

/** Change some query parameters and keep the others. Adds no entry to the history. */
export function setQuery(changes) {
  const { query } = currentAddress.get();
  const kept = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)]));
  history.replaceState(null, "", location.pathname + queryText({ ...kept, ...changes }));
  currentAddress.set(readAddress());
}

/** Handle a click on an internal link without reloading the page. */
export function followLink(event) {
  const anchor = event.target.closest("a[href]");
  const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (!anchor || !isPlain || anchor.target || anchor.hash) return;
  event.preventDefault();
  navigate(anchor.href);
}

addEventListener("popstate", () => currentAddress.set(readAddress()));

/** Set the browser tab's title from its parts. */
export function useTitle(...parts) {
  const title = [...parts, "Stopline"].filter(Boolean).join(" · ");
  useLayoutEffect(() => {
    document.title = title;
  }, [title]);
}
