// Helpers for corrections of several entries at once: a whole round, or a whole unit.

import { withQuery } from "../../shared/address.js";
import { useCurrentForm } from "../../shared/form.js";
import { html } from "../../shared/html.js";
import { useFetch } from "../../shared/polling.js";
import { useCampaign } from "../context.js";
import { isCorrection, MAX_EVENTS_PER_PAGE } from "../events.js";

// The pages number the events of one save, and the log keeps them together in that order.
const SAVED_TOGETHER = /^(web-[0-9a-f]{12}-)(\d+)$/;

export const voidOf = (event, note) => ({ type: "void", target: event.id, note });

/** On the clock, an event with no date took the time of its arrival. */
export const dateOf = (event, { isOnClock }) =>
  event.at ?? (isOnClock ? event.received_at : undefined);

/** The event as it would be sent again, without what the log added to it. */
export function asSent(/** @type {Api["StoredEvent"]} */ event, view) {
  const { id, seq, received_at, sent_by, sent_by_name, voided, ...sent } = event;
  return { ...sent, at: dateOf(event, view) };
}

/** The other entries of the round that this one was saved in, less those voided since. */
export function useRestOfRound(event) {
  const { path } = useCampaign();
  const [, round, index] = SAVED_TOGETHER.exec(event.id) ?? [];
  const query = { cursor: event.seq - Number(index) - 1 || null, limit: MAX_EVENTS_PER_PAGE };
  const { data } = useFetch(
    round && !isCorrection(event) ? withQuery(`${path}/events`, query) : null,
  );
  const saved = data?.items.filter(({ id }) => id.startsWith(round)) ?? [];
  const mayGoOn = saved.length === MAX_EVENTS_PER_PAGE && data.next_cursor;
  if (mayGoOn || saved.some(isCorrection)) return [];
  return saved.filter(({ id, voided }) => id !== event.id && !voided);
}

export function WholeRound({ children }) {
  const form = useCurrentForm();
  return html`<label class="pick">
    <input type="checkbox" checked=${Boolean(form.values.whole)}
      onChange=${(event) => form.set({ whole: event.currentTarget.checked })} />${children}
  </label>`;
}
