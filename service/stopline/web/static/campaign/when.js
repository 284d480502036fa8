// The date of an entry. In a dated campaign it defaults to now, because an undated event would
// count in the order of typing.

import { now } from "../shared/api.js";
import { invalid } from "../shared/errors.js";
import { DateField } from "../shared/fields.js";
import { useCurrentForm, valueReader } from "../shared/form.js";
import { toDateInput } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useCampaign } from "./context.js";

function defaultsToNow({ campaign, status: { dated } }, { at, type, unit }) {
  if (dated !== null) return dated && !at;
  // An empty log may still become a ledger. A dated total for the whole lot would wait for ever
  // for its units to report.
  const isLotTotal = type && !unit && campaign.units > 1 && campaign.accrual !== "clock";
  return at === undefined && (Boolean(campaign.started_at) || !isLotTotal);
}

/** Tell whether the entry will have a date. */
export const isDated = (form, view) =>
  view.isOnClock || Boolean(form.values.at) || defaultsToNow(view, form.values);

/**
 * Return the event's `at`. On the clock, "now" is left out: the server uses the time of arrival.
 */
export function entryTime(form, view) {
  if (!defaultsToNow(view, form.values)) return form.instant("at");
  return view.isOnClock ? undefined : now().toISOString();
}

/** Draw the date field, with a hint that says what its value means. */
export function WhenField({ label = "When" }) {
  const { values } = useCurrentForm();
  const [typed, isNow] = [values.at, defaultsToNow(useCampaign(), values)];
  const otherwise = typed ? "\u00a0" : "With no date, it counts after all earlier entries.";
  return html`<${DateField} name="at" label=${label}
    value=${typed ?? (isNow ? toDateInput(now()).slice(0, 16) : "")}
    hint=${isNow ? "Now, unless you change it." : otherwise} />`;
}

/**
 * Draw the field that asks when new units went on test. It has no default unless `suggested` is
 * given, because a wrong start moves the units' time to before other units' failures.
 * @param {{label: string, suggested?: string | null, isForSeveral?: boolean}} props
 */
export function StartField({ label, suggested, isForSeveral }) {
  const form = useCurrentForm();
  const { campaign, isOnClock } = useCampaign();
  const shortcut = (words, changes) => html`<button type="button" class="plain"
    onClick=${() => form.set(changes())}>${words}</button>`;
  const shortcuts = [
    campaign.started_at &&
      shortcut("At the start of the test", () => ({ started: toDateInput(campaign.started_at) })),
    isOnClock &&
      shortcut("At this round", () => ({ started: form.values.at || toDateInput(now()) })),
    isForSeveral &&
      !form.values.startsDiffer &&
      shortcut("They differ", () => ({ startsDiffer: true })),
  ].filter(Boolean);
  const hint = shortcuts.length ? shortcuts : "Mistyped times are caught by it.";
  return html`<${DateField} name="started" label=${label} hint=${hint}
    value=${form.values.started ?? toDateInput(suggested)} />`;
}

/** Return the start typed in the input `name` as an instant. It must be given, and not after `at`. */
export function checkedStart(name, text, at) {
  if (!text) throw invalid(name, "Say when the unit went on test.");
  const start = valueReader({ [name]: text }).instant(name) ?? "";
  if (Date.parse(start) > (at ? Date.parse(at) : now().getTime())) {
    throw invalid(name, "A unit cannot go on test after it was read. Check both dates.");
  }
  return start;
}
