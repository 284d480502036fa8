// Keeps the planner's forms with their entry in the browser's history, so that Back and a reload
// restore them, and a new visit starts empty.

import { useLayoutEffect, useRef } from "preact/hooks";
import { randomHex } from "../shared/api.js";

/**
 * Return the storage key of this history entry's draft. The entry itself holds only an id, because
 * browsers limit how often a page may rewrite it.
 */
export function useDraftKey(from) {
  const id = useRef("");
  id.current = history.state?.draft ?? (id.current || randomHex(8));
  useLayoutEffect(() => {
    if (!history.state?.draft) history.replaceState({ draft: id.current }, "");
  });
  return `stopline.plan.${id.current}.${from ?? ""}`;
}

/** Return the draft stored under `key`, or null. */
export const loadDraft = (key) => JSON.parse(sessionStorage.getItem(key) ?? "null");

/** Store a draft under `key`. */
export function saveDraft(key, draft) {
  try {
    sessionStorage.setItem(key, JSON.stringify(draft));
  } catch {
    // The storage is full. The planner works without it.
  }
}
