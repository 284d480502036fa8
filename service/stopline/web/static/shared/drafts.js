// Keeps unsaved entries in the browser's local storage, where they outlast a closed tab.

import { link } from "./address.js";

const PREFIX = `stopline.draft${link("")} `;

/** Return the draft of this name, or undefined. */
export function readDraft(name) {
  return JSON.parse(localStorage.getItem(PREFIX + name) ?? "null") ?? undefined;
}

/** Store a draft, or remove it if `draft` is undefined. */
export function writeDraft(name, draft) {
  if (draft) localStorage.setItem(PREFIX + name, JSON.stringify(draft));
  else localStorage.removeItem(PREFIX + name);
}

/** Call `listener` when another browser tab changes this draft. Returns a function that stops it. */
export function watchDraft(name, listener) {
  const onStorage = ({ key }) => key === PREFIX + name && listener(readDraft(name));
  addEventListener("storage", onStorage);
  return () => removeEventListener("storage", onStorage);
}

/** Remove every draft of this server. */
export function forgetAllDrafts() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  for (const key of keys) localStorage.removeItem(key);
}
