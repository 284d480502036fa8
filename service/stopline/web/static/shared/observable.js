// A value that several components share, and that redraws them when it changes.

import { useLayoutEffect, useState } from "preact/hooks";

/**
 * Create a shared value with `get`, `set`, and the hook `useValue`.
 * @template T
 * @param {T} value
 */
export function observable(value) {
  const listeners = new Set();
  return {
    get: () => value,
    /** @param {T} next */
    set(next) {
      value = next;
      for (const listener of listeners) listener(next);
    },
    /** The value, for a component that is drawn again when it changes. */
    useValue() {
      const [, setSeen] = useState(value);
      useLayoutEffect(() => {
        listeners.add(setSeen);
        setSeen(value);
        return () => listeners.delete(setSeen);
      }, []);
      return value;
    },
  };
}
