// The errors of a request, and their wording for a person.
//
// The server's own message (`detail`) is written for a programmer, and may name routes, flags and
// JSON. Where it does, add the error's code to MESSAGES. Never match on the server's English.

import { number } from "./format.js";

const ofUnit = (unit) => (unit ? ` of ${unit}` : "");

/**
 * By error code: a function from the error's `params` to a message.
 * @type {Record<string, (params: Record<string, any>) => string>}
 */
const MESSAGES = {
  event_id_taken: () =>
    "Your earlier attempt was saved, so this changed one was not. Find it under Events.",
  meter_decreased: ({ unit, before, reading }) =>
    `The meter${ofUnit(unit)} would fall from ${number(before)} to ${number(reading)}. ` +
    "If the earlier reading was mistyped, correct it under Events. If the meter was reset or " +
    "replaced, use Log time to say that the unit went on test, with the meter's new reading.",
  group_required: ({ unit }) => `Choose the group${ofUnit(unit)}.`,
  route_not_found: () => "There is nothing at this address.",
  internal_error: () => "Stopline had an internal error. The server's log has the details.",
  webhook_disabled: () => "This alert is switched off. Switch it on first.",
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
