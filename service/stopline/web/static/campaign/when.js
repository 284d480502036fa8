// The date of an entry. In a dated campaign it defaults to now, because an undated event would
// count in the order of typing.

import { now } from "../shared/api.js";
import { DateField } from "../shared/fields.js";
import { useCurrentForm } from "../shared/form.js";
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
  const otherwise = typed
    ? "Your local time."
    : "With no date, it counts after all earlier entries.";
  return html`<${DateField} name="at" label=${label}
    value=${typed ?? (isNow ? toDateInput(now()).slice(0, 16) : "")}
    hint=${isNow ? "Now, unless you change it." : otherwise} />`;
}
