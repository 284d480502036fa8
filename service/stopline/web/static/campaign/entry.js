// Saves a form as events, exactly once.
//
// 1. A dry run comes first. If it shows something to confirm, the form waits for a second save.
// 2. The events are sent under ids that the page chose: `web-<random>-0`, `-1` and so on.
// 3. If no answer comes, the form is locked until a look-up of the first id tells whether they
//    were stored. If so, the form starts afresh. If not, the next save uses the same ids, because
//    the lost request may still arrive.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { withQuery } from "../shared/address.js";
import { get, now, post, randomHex } from "../shared/api.js";
import { readDraft, watchDraft, writeDraft } from "../shared/drafts.js";
import { Outage, Refusal } from "../shared/errors.js";
import { useForm } from "../shared/form.js";
import { formatDateTime } from "../shared/format.js";
import { html } from "../shared/html.js";
import { refreshNow, useFetch } from "../shared/polling.js";
import { useCampaign } from "./context.js";
import { Effect, effectOf } from "./effect.js";

const CHECKING = "No answer came. Finding out whether this was saved…";
const NOT_STORED = "This was not saved, because the connection was lost. Save it again.";
const STORED =
  "Your last entry was saved, although the connection was lost. It is in the log. " +
  "This form is now empty, for a new entry.";

/**
 * Return a form whose values are saved as events, with its `save` function. `name` identifies the
 * form within the campaign. With `keepsDraft`, unsaved values outlast the browser tab; without it,
 * only those of a save that got no answer do.
 * @param {string} name
 * @param {Record<string, any>} initial
 */
export function useEntry(name, initial, { keepsDraft = false } = {}) {
  const { path, campaign, status } = useCampaign();
  // With the creation time, a new campaign that reuses an id does not inherit a draft.
  const draftName = `${campaign.id} ${campaign.created_at} ${name}`;
  const [draft] = useState(() => readDraft(draftName));
  const form = useForm(draft?.values ?? initial);
  const typed = JSON.stringify(form.values);
  /** The id of the save that got no answer, if there is one. */
  const [unanswered, setUnanswered] = useState(
    /** @type {string | undefined} */ (draft?.unanswered),
  );
  const [wasRecovered, setRecovered] = useState(false);
  /** The last dry run: the `typed` values, their `id` and `events`, and the `effect` to confirm. */
  const [lastTrial, setTrial] = useState(/** @type {any} */ (null));
  const trial = lastTrial?.typed === typed ? lastTrial : null;

  /** The values as they are in the draft, so that one tab does not echo another's change. */
  const synced = useRef(typed);
  const storeDraft = (id) =>
    writeDraft(draftName, { values: form.values, unanswered: id, at: now().toISOString() });
  useLayoutEffect(() => {
    if (!keepsDraft || typed === synced.current) return;
    synced.current = typed;
    if (typed === JSON.stringify(initial) && !unanswered) writeDraft(draftName, undefined);
    else storeDraft(unanswered);
  }, [typed]);
  useLayoutEffect(() => {
    if (!keepsDraft) return undefined;
    return watchDraft(draftName, (changed) => {
      synced.current = JSON.stringify(changed?.values ?? initial);
      form.reset(changed?.values ?? initial);
      setUnanswered(changed?.unanswered);
    });
  }, []);

  function startAfresh() {
    writeDraft(draftName, undefined);
    form.reset(initial);
    setUnanswered(undefined);
    setTrial(null);
    setRecovered(true);
    refreshNow();
  }

  const lookUpPath = unanswered ? withQuery(`${path}/events`, { id: `${unanswered}-0` }) : null;
  const found = useFetch(lookUpPath, { version: status.revision }).data?.items;
  useLayoutEffect(() => {
    if (found?.length) startAfresh();
    else if (found && !keepsDraft) writeDraft(draftName, undefined);
  }, [found]);

  /** Post events, and point a refusal at the input that `fieldOf` names. */
  async function send(events, query, fieldOf) {
    try {
      return await post(withQuery(`${path}/events`, query), events);
    } catch (error) {
      if (error instanceof Refusal && error.params.field) {
        error.field = fieldOf(error.params.field, events[error.params.index] ?? {});
      }
      throw error;
    }
  }

  /** Send the events for real. Returns false if no answer came. */
  async function store({ id, events }, fieldOf) {
    storeDraft(id);
    setUnanswered(undefined);
    setTrial(null);
    try {
      await send(events, {}, fieldOf);
    } catch (error) {
      if (
        error instanceof Outage ||
        (error instanceof Refusal && error.code === "event_id_conflict")
      ) {
        setUnanswered(id);
        return false;
      }
      if (keepsDraft) storeDraft(undefined);
      else writeDraft(draftName, undefined);
      throw error;
    }
    writeDraft(draftName, undefined);
    return true;
  }

  /**
   * Save the events that `build` returns, and return true once they are stored. `fieldOf` names the
   * input of an event's field. `questions`, given the dry run, returns sentences to confirm.
   * @param {() => any} build
   * @param {{fieldOf?: (field: string, event: any) => string,
   *   questions?: (after: Api["Status"]) => unknown[]}} [options]
   */
  async function save(build, { fieldOf = (field) => field, questions = () => [] } = {}) {
    if (lookUpPath && (await get(lookUpPath)).items.length) {
      startAfresh();
      return false;
    }
    setRecovered(false);
    if (trial) return store(trial, fieldOf);
    const id = unanswered ?? `web-${randomHex(6)}`;
    const events = (await build()).map((event, index) => ({ ...event, id: `${id}-${index}` }));
    const after = await send(events, { dry_run: true }, fieldOf);
    const effect = effectOf(status, after, questions(after));
    if (!effect) return store({ id, events }, fieldOf);
    setTrial({ typed, id, events, effect });
    return false;
  }

  function notice() {
    if (unanswered) return found ? NOT_STORED : CHECKING;
    if (wasRecovered && typed === JSON.stringify(initial)) return STORED;
    const isRestored = draft && typed === JSON.stringify(draft.values);
    return (
      isRestored &&
      `You typed this on ${formatDateTime(draft.at)}, and it is not saved. Check its date.`
    );
  }

  return {
    form,
    save,
    effect: trial?.effect,
    notice: notice(),
    wasRecovered,
    isLocked: Boolean(unanswered && !found),
  };
}

/** Show what has become of an entry, or what it would do. */
export const EntryState = ({ entry: { notice, effect } }) => html`
  <p class="notice" role="status" hidden=${!notice}>${notice}</p>
  <${Effect} effect=${effect} />`;
