// A failure's record (mode, severity, reference and corrective action): its inputs and its display.

import { useState } from "preact/hooks";
import { Field } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST, useFetch } from "../../shared/polling.js";
import { small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";

export const RECORD_TEXTS = ["mode", "severity", "reference", "action"];

const WEB_ADDRESS = /^https?:\/\/[^\s/?#]\S*$/i;

/**
 * Fetch the campaign's review, and again when the log grows.
 * @returns {Api["FailureReview"] | undefined}
 */
export function useReview() {
  const { path, status } = useCampaign();
  return useFetch(`${path}/review`, { version: status.revision, ...SLOW_REQUEST }).data;
}

/** Return the form's values for the record of an event or a failure. */
export const recordValues = (source) =>
  Object.fromEntries(RECORD_TEXTS.map((name) => [name, source[name] ?? ""]));

/** Return the record's fields for a new event. They are all undefined if it has no failure. */
export const recordOf = (form, hasFailures) => ({
  ...Object.fromEntries(
    RECORD_TEXTS.map((name) => [name, hasFailures ? form.text(name) : undefined]),
  ),
  pending: (hasFailures && form.values.pending) || undefined,
});

function severityHint(ignored, typed) {
  if (!ignored?.length) return "Every severity counts.";
  if (ignored.some((each) => each.toLowerCase() === typed?.toLowerCase())) {
    return html`<span class="doubtful">A failure of this severity does not count.</span>`;
  }
  return `Every severity counts, except ${ignored.join(", ")}.`;
}

const suggestions = (id, texts = []) =>
  html`<datalist id=${id}>${texts.map((text) => text && html`<option value=${text} />`)}</datalist>`;

/** Draw the record's inputs. They suggest the modes and severities that the campaign has used. */
export function RecordFields({ isOpen, children }) {
  const { definition } = useCampaign().campaign;
  const { text } = useCurrentForm();
  const review = useReview();
  const [startsOpen] = useState(Boolean(isOpen || text("reference") || text("action")));
  return html`<div class="fields two">
      <${Field} name="mode" label="Failure mode (optional)" list="failure-modes" maxlength="200"
        hint="What failed, and how." />
      <${Field} name="severity" label="Severity (optional)" list="severities" maxlength="50"
        hint=${severityHint(definition.ignored_severities, text("severity"))} />
      ${suggestions(
        "failure-modes",
        review?.modes.map(({ mode }) => mode),
      )}
      ${suggestions("severities", review?.severities)}
    </div>
    ${children}
    <details open=${startsOpen}>
      <summary>Ticket and corrective action</summary>
      <div class="fields two">
        <${Field} name="reference" label="Reference (optional)" maxlength="2000"
          hint="A ticket's number, or its web address." />
        <${Field} as="textarea" rows="1" name="action" label="Corrective action (optional)"
          maxlength="2000" />
      </div>
    </details>`;
}

/** Draw the record's inputs for an event that reports failures, with the request for a review. */
export function NewRecordFields() {
  const form = useCurrentForm();
  return html`<${RecordFields}>
    <label class="pick">
      <input type="checkbox" checked=${Boolean(form.values.pending)}
        onChange=${(event) => form.set({ pending: event.currentTarget.checked })} />
      A review is still to come
    </label>
  <//>`;
}

const referenceLink = (text) =>
  WEB_ADDRESS.test(text)
    ? html`<a href=${text} target="_blank" rel="noopener noreferrer">${text}</a>`
    : text;

/** Show the record of a failure or an event. An empty text in a ruling clears the value. */
export function recordLines({ mode, severity, reference, action }) {
  const line = (label, text, show = (each) => each) =>
    text != null && small(text ? [`${label}: `, show(text)] : `${label} cleared`);
  return [
    line("Mode", mode),
    line("Severity", severity),
    line("Reference", reference, referenceLink),
    line("Corrective action", action),
  ];
}
