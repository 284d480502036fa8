// Describes events in words, and fetches them by id. Generated ids are hidden.

import { withQuery } from "../shared/address.js";
import { amount, capitalised, countOf, formatDateTime, joined, number } from "../shared/format.js";
import { useFetch } from "../shared/polling.js";
import { CATALOGUE } from "../shared/widgets.js";
import { useCampaign } from "./context.js";

/** @typedef {Api["StoredEvent"]} Logged */

export const TIME_FIELDS = ["duration", "meter", "age"];

/** The API's largest page of events. */
export const MAX_EVENTS_PER_PAGE = 1000;

export const rulingText = (relevant) => (relevant ? "relevant" : "not relevant");

/** Matches the ids that the server, the pages, the import and the client generate. */
const GENERATED_ID = /\b(?:[a-z]+-)?(?:[0-9a-f]{12,}(?:-\d+)+|[0-9a-f]{32})\b/g;

/** Return the id if a person chose it, and null if it was generated. */
export const readableId = (id) => (id?.search(GENERATED_ID) < 0 ? id : null);

/** Replace each generated id in a message with "that entry". */
export const hideGeneratedIds = (text) =>
  text
    .replace(GENERATED_ID, "that entry")
    .replace(/that entry((, | and | or )that entry)+/g, "those entries");

/** Return the number of failures that an event reports. */
export const failuresIn = (event) =>
  event.type === "failure" ? 1 : (event.failures ?? event.failed ?? 0);

export const isCorrection = (event) => Boolean(event.target);

/** Tell whether the event says what a unit did. Only such an event can be replaced. */
export const isUnitEvent = (event) =>
  !isCorrection(event) && !["note", "acknowledge"].includes(event.type);

/** Describe an event's values in a few words. */
export const contentOf = (/** @type {Logged} */ event, unit) =>
  joined([
    event.lot && `lot ${event.lot}`,
    event.duration != null && `ran ${amount(event.duration, unit)}`,
    event.meter != null && `meter ${amount(event.meter, unit)}`,
    event.age != null && `age ${amount(event.age, unit)}`,
    event.on_test != null && `${number(event.on_test)} on test`,
    event.passed != null && `${number(event.passed)} passed`,
    event.failed != null && `${number(event.failed)} failed`,
    event.failures && `${countOf(event.failures, "failure")} found`,
    event.found && "found at a read-out",
    event.found === false && "seen as it happened",
    event.group && `group ${event.group}`,
    (event.relevant === false || (event.relevant && event.target)) && rulingText(event.relevant),
    event.pending && "review pending",
  ]);

/** Describe an event well enough to identify it: "Failure, unit A3, 2 Mar 2026, 08:00". */
export const summaryOf = (/** @type {Logged} */ event, unit) =>
  joined([
    joined([CATALOGUE.events[event.type], readableId(event.id)], " "),
    event.unit && `unit ${event.unit}`,
    contentOf(event, unit),
    event.at && formatDateTime(event.at),
  ]);

/** Return the name for an event in a sentence or a button: its id, or else its summary. */
export const nameOf = (id, event, unit) =>
  readableId(id) ?? (event ? `“${summaryOf(event, unit)}”` : "an earlier entry");

/**
 * Fetch the events with these ids. The map is empty until they arrive.
 * @returns {Map<string, Logged>}
 */
export function useEvents(ids) {
  const { path, status } = useCampaign();
  const id = [...new Set(ids.filter(Boolean))];
  const asked = id.length ? withQuery(`${path}/events`, { id }) : null;
  const { data } = useFetch(asked, { version: status.revision });
  return new Map(data?.items.map((event) => [event.id, event]));
}

/** Return what a doubt found, without its advice: the page offers buttons instead. */
export const findingOf = (doubt) => doubt.params.finding;

/** Return the reason for a status's decision, without the decision itself and its doubts. */
export function explanationOf({ reason }) {
  const text = hideGeneratedIds(reason);
  // No-break spaces keep a number on one line with its unit.
  return capitalised(text.replace(/(\d) (h\b|%)/g, "$1\u00a0$2"));
}

/** Return a function that names the target of one of these corrections, as in "of f3". */
export function useTargetNames(corrections) {
  const { unit } = useCampaign();
  const targets = useEvents(corrections.map(({ target }) => !readableId(target) && target));
  return ({ type, target }) =>
    target && `of ${type === "waive" ? "a doubt" : nameOf(target, targets.get(target), unit)}`;
}
