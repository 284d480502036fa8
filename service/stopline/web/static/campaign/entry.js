// Saves a form as events. A dry run comes first, so that the user confirms a change of decision.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { link, withQuery } from "../shared/address.js";
import { post, randomHex } from "../shared/api.js";
import { Refusal } from "../shared/errors.js";
import { useForm } from "../shared/form.js";
import { html } from "../shared/html.js";
import { decisionBadge } from "../shared/widgets.js";
import { useCampaign } from "./context.js";
import { explanationOf, findingOf } from "./events.js";

const newId = () => `web-${randomHex(6)}`;
const DOUBTS_SHOWN = 3;

/**
 * Compare the status before an entry with its dry run. Returns what the user must confirm, or null.
 * @param {Api["Status"]} before
 * @param {Api["Status"]} then
 */
export function effectOf(before, then, question = "") {
  const known = new Set(before.doubts.map((doubt) => doubt.id));
  const raised = then.doubts.filter((doubt) => !known.has(doubt.id));
  const doubts = raised.map(findingOf);
  const [{ decision, provisional }, explanation] = [then, explanationOf(then)];
  const decides = decision !== before.decision || provisional !== before.provisional;
  if (!(decides || doubts.length || question)) return null;
  return { decides, decision, provisional, explanation, doubts, question };
}

/** Show what an entry would do, while it waits for confirmation. */
export function Effect({ effect }) {
  const box = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(() => box.current?.scrollIntoView({ block: "nearest" }), [effect]);
  if (!effect) return null;
  const { decides, explanation, doubts, question } = effect;
  const more = doubts.length - DOUBTS_SHOWN;
  return html`<div class="effect" role="alert" ref=${box}>
    <p><strong>Not saved yet. ${question} ${decides && "This changes the decision:"}</strong>
      ${decides && [" ", decisionBadge(effect, false)]}</p>
    <p>${explanation}</p>
    ${
      doubts.length > 0 &&
      html`<ul>
      ${doubts.slice(0, DOUBTS_SHOWN).map((text) => html`<li>${text}</li>`)}
      ${more > 0 && html`<li>And ${more} more.</li>`}
    </ul>`
    }
  </div>`;
}

/**
 * A form whose values become events. They go under one id, so saving again counts them once.
 * An entry that got no answer may be stored, so it comes back as it was, even after a reload.
 * With `keepsDraft`, so does one that was never sent, and `initial` is a function.
 */
export function useEntry(name, initial, { keepsDraft = false } = {}) {
  const { path, status } = useCampaign();
  const key = `stopline.entry ${link(path)} ${name}`;
  const [kept] = useState(() => JSON.parse(sessionStorage.getItem(key) ?? "{}"));
  const form = useForm(kept.values ?? initial);
  const id = useRef(kept.id ?? newId());
  const [lastTried, setTried] = useState(kept.tried);
  const typed = JSON.stringify(form.values);
  const tried = lastTried?.typed === typed ? lastTried : undefined;

  const keep = (attempt) =>
    sessionStorage.setItem(
      key,
      JSON.stringify({ values: form.values, id: id.current, tried: attempt }),
    );
  useLayoutEffect(() => {
    if (!keepsDraft) return;
    if (typed === JSON.stringify(initial())) sessionStorage.removeItem(key);
    else keep(tried);
  }, [typed]);

  function forget() {
    sessionStorage.removeItem(key);
    id.current = newId();
    setTried(undefined);
  }

  async function send(events, query, fieldOf) {
    try {
      return await post(withQuery(`${path}/events`, query), events);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      setTried(undefined);
      if (!keepsDraft) sessionStorage.removeItem(key);
      const [, index, field] = /^\[(\d+)\]\.(.+)/.exec(error.field ?? "") ?? [];
      if (field) error.field = fieldOf(field, events[index]);
      throw error;
    }
  }

  /**
   * True once the events are stored, and false while their effect waits to be confirmed.
   * `fieldOf` names the input behind an event's field. A `question` is always put to the user.
   */
  async function save(build, { fieldOf = (field, _event) => field, question = "" } = {}) {
    let attempt = tried;
    if (!attempt) {
      const events = (await build()).map((event, index) => ({
        ...event,
        id: `${id.current}-${index}`,
      }));
      const then = await send(events, { dry_run: true }, fieldOf);
      attempt = { typed, events, effect: effectOf(status, then, question) };
      setTried(attempt);
      if (attempt.effect) return false;
    }
    keep(attempt);
    await send(attempt.events, {}, fieldOf);
    forget();
    return true;
  }

  return { form, save, forget, effect: tried?.effect };
}
