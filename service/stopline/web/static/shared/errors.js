// The errors of a request, and their wording for a person.
//
// The server's own message (`detail`) is written for a programmer, and may name routes, flags and
// JSON. Where it does, add the error's code to MESSAGES. Never match on the server's English.

import { formatDateTime, number } from "./format.js";

const ofUnit = (unit) => (unit ? ` of ${unit}` : "");

/**
 * By error code: a function from the error's `params` to a message.
 * @type {Record<string, (params: Record<string, any>) => string>}
 */
const MESSAGES = {
  // Access
  token_missing: () => "Sign in first.",
  admin_required: () => "Only an admin can do this.",
  token_expired: ({ expires_at: time }) =>
    `This token expired on ${formatDateTime(time)}. Ask an admin for a new one.`,
  expiry_in_past: ({ server_time: time }) =>
    `That date has passed. The server's clock says ${formatDateTime(time)}.`,
  not_own_event: () =>
    "This would change an entry that somebody else made or corrected. Ask an admin.",
  correction_changes_failure: () => "This would remove or change a failure. Ask an admin.",
  correction_undoes_reject: () => "This would undo the reject. Ask an admin.",
  campaign_open: () => "This campaign is open. An admin must close it first.",
  record_changed: () =>
    "The record has changed since you opened this dialog. Cancel, read it again, and then sign.",
  token_not_found: () => "This token no longer exists.",
  route_not_found: () => "There is nothing at this address.",
  invalid_cursor: () => "This page of the list does not exist. Go back to the first page.",

  // Campaigns
  campaign_not_found: ({ campaign }) => `There is no campaign “${campaign}”.`,
  campaign_exists: ({ campaign }) => `A campaign with the id “${campaign}” exists. Use another id.`,
  campaign_closed: () => "This campaign is closed. An admin can reopen it.",
  unknown_time_zone: ({ time_zone: zone }) =>
    `“${zone}” is not a time zone. Write it as in Europe/Berlin.`,
  deadline_before_start: () => "The deadline must be after the start.",
  amendment_conflicts_with_log: ({ cause, cause_params: params }) =>
    `An entry in the log would no longer fit. ${MESSAGES[cause]?.(params ?? {}) ?? ""}`,

  // Qualifications
  qualification_not_found: ({ qualification }) => `There is no qualification “${qualification}”.`,
  qualification_not_covered: () => "Your token does not cover every test of this qualification.",
  qualification_exists: () => "It was already created, with other values. Find it in the list.",

  // Plans
  acceptable_not_better_than_limit: () =>
    "The acceptable MTBF must be greater than the limit MTBF. Are the two swapped?",
  repair_without_replacement: () =>
    "Failed units are not replaced, so leave the repair time empty.",
  not_for_trials: () => "A plan of trials always keeps both risks. Choose “Keep both risks”.",
  shape_needs_target_age: () =>
    "A Weibull shape needs an MTBF, a B10 life or a reliability at a time.",

  // Entries
  event_in_future: ({ server_time: time }) =>
    `That date is in the future. The server's clock says ${formatDateTime(time)}.`,
  meter_fell: ({ unit, earlier_reading: earlier, later_reading: later }) =>
    `The meter${ofUnit(unit)} would fall from ${number(earlier)} to ${number(later)}. ` +
    "If the earlier reading was mistyped, correct it in the log. If the meter was reset or " +
    "replaced, use Log time to say that the unit went on test, with the meter's new reading.",
  group_missing: ({ unit }) => `Choose the group${ofUnit(unit)}.`,
  unit_required_for_wear_out: () =>
    "Name the unit. In this campaign the value of a unit's time depends on its age.",
  target_already_replaced: () =>
    "This entry has been corrected in the meantime. Look at the log again.",
  readout_conflict: ({
    lot,
    age,
    time_unit: unit,
    earlier_failures: failed,
    earlier_on_test: of,
  }) =>
    `${lot ? `Lot ${lot}` : "The lot"} already has the result ${failed}/${of} at ${number(age)} ` +
    `${unit}. Check the lot and the age. To change that result, correct it in the log.`,
  lot_missing: ({ unit }) => `Name the lot${ofUnit(unit)}.`,
  unit_required_for_spec: () => "Name the part. For a whole lot's result, enter a round.",
  no_alarm: () => "There is no alarm now. It has been acknowledged or withdrawn in the meantime.",
  campaign_not_dated: () => "This campaign's log has no dates, so it has no periods.",
  unknown_doubt: () => "This doubt has been resolved in the meantime.",
  too_many_events: ({ limit }) => `At most ${number(limit)} entries can be saved at once.`,

  // Alerts
  webhook_disabled: () => "This alert is switched off. Switch it on first.",
  webhook_not_found: () => "This alert no longer exists.",
  delivery_not_found: () => "This delivery no longer exists.",
  invalid_url: () => "Write the address as https://host/path, with no spaces.",
  invalid_email_address: ({ address }) => `“${address}” is not an email address.`,
};

/** Return the message to show for a problem document. */
export const messageFor = ({ code, params, detail }) => MESSAGES[code]?.(params ?? {}) ?? detail;

/** The server refused the request, and stored nothing. `problem` is its problem document. */
export class Refusal extends Error {
  constructor(status, problem) {
    super(messageFor(problem));
    this.status = status;
    this.code = problem.code;
    this.params = problem.params ?? {};
    this.field = problem.field;
    this.problem = problem;
  }
}

/** No answer came, so a write may or may not have been stored. */
export class Outage extends Error {}

/** Return a refusal of the input `field` that the page makes itself, without asking the server. */
export const invalid = (field, detail) => new Refusal(422, { field, detail });

/** Tell an error that is shown to the user from a bug in the scripts. */
export const isRequestError = (error) => error instanceof Refusal || error instanceof Outage;

// API names, such as `limit_mtbf` or `target.at`. A single word counts only at the start of a
// message, because elsewhere it may be ordinary English.
const API_NAME = /\b[a-z]+([_.][a-z]+\d*)+\b|^[a-z]+\b/g;

/** Replace the API names in a message with their labels. `labelOf` gives a name's label, if any. */
export const withLabels = (message, labelOf) =>
  message.replace(API_NAME, (name) => (labelOf(name) ? `“${labelOf(name)}”` : name));
