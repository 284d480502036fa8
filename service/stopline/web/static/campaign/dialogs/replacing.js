// Builds the events that void or replace others, and finds the round that an event belongs to.

import { useLayoutEffect, useState } from "preact/hooks";
import { withQuery } from "../../shared/address.js";
import { get } from "../../shared/api.js";
import { isRequestError } from "../../shared/errors.js";
import { useCurrentForm } from "../../shared/form.js";
import { html } from "../../shared/html.js";
import { useCampaign } from "../context.js";
import { isCorrection, isUnitEvent } from "../events.js";

/** @typedef {Api["StoredEvent"]} Logged */

// The API's limit on ids in one query. It is also a fair guess at the size of a round.
const PAGE = 100;
// The largest round has 1,000 units, each with a start, a failure and a heartbeat.
const MAX_ROUND_EVENTS = 3000;

export const voidOf = (event, note) => ({ type: "void", target: event.id, note });

/** Return an event's date. On the clock, one that was sent with none took the time of its arrival. */
export const dateOf = (event, { isOnClock }) =>
  event.at ?? (isOnClock ? event.received_at : undefined);

/** Return the event that replaces `event`: the same, but for `changes`. */
export function replacementOf(/** @type {Logged} */ event, changes, reason, view) {
  const { id, seq, received_at, sent_by, sent_by_name, voided, replaced_by, ...sent } = event;
  return { ...sent, at: dateOf(event, view), ...changes, replaces: id, reason };
}

async function fetchByIds(path, ids) {
  const events = [];
  for (let from = 0; from < ids.length; from += PAGE) {
    const query = { id: ids.slice(from, from + PAGE), limit: PAGE };
    events.push(...(await get(withQuery(`${path}/events`, query))).items);
  }
  return events;
}

/** Fetch the events on one side of `event` that arrived in the same request. */
async function fetchNeighbours(path, event, order) {
  const events = [];
  while (events.length <= MAX_ROUND_EVENTS) {
    const cursor = (events.at(-1) ?? event).seq;
    const { items } = await get(withQuery(`${path}/events`, { cursor, order, limit: PAGE }));
    const same = items.filter(
      (each) => each.received_at === event.received_at && each.sent_by === event.sent_by,
    );
    events.push(...same);
    if (same.length < PAGE) break;
  }
  return events;
}

/** Fetch the entries that were first saved together with `event`, each as it is now. */
async function fetchRound(path, event) {
  let original = event;
  while (original.replaces) [original] = await fetchByIds(path, [original.replaces]);
  const before = await fetchNeighbours(path, original, "desc");
  const after = await fetchNeighbours(path, original, "asc");
  let round = [...before.reverse(), original, ...after];
  // Release 1.1 corrected an entry with a void and a new event, which is no round.
  if (round.length > MAX_ROUND_EVENTS || round.some(isCorrection)) return [];
  while (round.some((each) => each.replaced_by)) {
    const newer = await fetchByIds(
      path,
      round.flatMap((each) => each.replaced_by ?? []),
    );
    const byReplaced = new Map(newer.map((each) => [each.replaces, each]));
    round = round.map((each) => byReplaced.get(each.id) ?? each);
  }
  return round.filter((each) => !each.voided && isUnitEvent(each));
}

/**
 * Fetch the other entries of the round that `event` belongs to. Returns null until they arrive.
 * @returns {Logged[] | null}
 */
export function useRestOfRound(event) {
  const { path } = useCampaign();
  const [round, setRound] = useState(
    /** @type {Logged[] | null} */ (isUnitEvent(event) ? null : []),
  );
  useLayoutEffect(() => {
    if (round) return;
    fetchRound(path, event).then(setRound, (error) => {
      if (!isRequestError(error)) throw error;
      setRound([]);
    });
  }, []);
  return round?.filter(({ id }) => id !== event.id) ?? null;
}

/** Draw the checkbox that extends a correction to the whole round. */
export function WholeRound({ children }) {
  const form = useCurrentForm();
  return html`<label class="pick">
    <input type="checkbox" checked=${Boolean(form.values.whole)}
      onChange=${(event) => form.set({ whole: event.currentTarget.checked })} />${children}
  </label>`;
}
