// The template tag for markup. It never parses a value as HTML, so users' text stays text.

import htm from "htm";
import { h } from "preact";

export const html = htm.bind(h);

/** Join class names, leaving out those that are false or empty. */
export const classes = (...names) => names.filter(Boolean).join(" ") || undefined;
