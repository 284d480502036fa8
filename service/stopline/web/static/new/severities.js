// The planner's field for the severities that a contract does not count.

import { useState } from "preact/hooks";
import { Field } from "../shared/fields.js";
import { useCurrentForm } from "../shared/form.js";
import { html } from "../shared/html.js";

/** Return the typed severities as a list, or undefined if there is none. */
export function ignoredSeverities(form) {
  const typed = (form.values.ignored_severities ?? "").split(/[,;]/);
  const names = typed.map((name) => name.trim()).filter(Boolean);
  return names.length ? names : undefined;
}

/** Draw the field, folded. Severities that are set are named even then. */
export function IgnoredSeverities() {
  const names = ignoredSeverities(useCurrentForm());
  const [startsOpen] = useState(Boolean(names));
  return html`<details open=${startsOpen}>
    <summary>
      Failures that the contract does not count${names && html` <strong>(${names.join(", ")})</strong>`}
    </summary>
    <div class="fields">
      <${Field} name="ignored_severities" label="Severities not counted" wide maxlength="1000"
        placeholder="e.g. minor, cosmetic"
        hint="Separate them with commas. Any other severity, or none, counts. This cannot be amended." />
    </div>
  </details>`;
}
