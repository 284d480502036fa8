// The planner: plan a test, then create its campaign. `?from=ID` clones an existing campaign.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { currentAddress, useTitle } from "../shared/address.js";
import { isRequestError, Refusal } from "../shared/errors.js";
import { Form, Problem, Submit, useForm, valueReader } from "../shared/form.js";
import { BROWSER_ZONE } from "../shared/format.js";
import { classes, html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { useCaller } from "../shared/session.js";
import { settingValues } from "../shared/settings.js";
import { caution, ErrorPage } from "../shared/widgets.js";
import { CARDS, copyOf, emptyValues, withCard } from "./cards.js";
import { Create } from "./create.js";
import { loadDraft, saveDraft, useDraftKey } from "./draft.js";
import { IgnoredSeverities, ignoredSeverities } from "./severities.js";

/**
 * Return the settings for a clone. It tests another lot, so dates and the report number are
 * cleared.
 */
const clonedSettings = (source) => ({
  ...settingValues(source),
  name: `${source.name} (copy)`,
  accrual: source.accrual,
  time_zone: source.time_zone ?? BROWSER_ZONE,
  storedDates: undefined,
  started_at: "",
  deadline: "",
  "details.report_number": "",
});

function CardChoice({ form }) {
  const option = ([card, { name, example }]) => html`<label key=${card}
    class=${classes("pick", form.values.card === card && "chosen")}>
    <input type="radio" name="card" checked=${form.values.card === card}
      onChange=${() => form.reset(withCard(form.values, card))} />
    <span>${name}<small>${example}</small></span>
  </label>`;
  return html`<fieldset class="contracts">
    <legend><h2>1. What does your contract say?</h2></legend>
    ${Object.entries(CARDS).map(option)}
  </fieldset>`;
}

/** Tell whether the form still gives the request that was planned. */
function isUpToDate(form, { card, request }) {
  try {
    const current = CARDS[form.values.card].requestOf(form);
    return card === form.values.card && JSON.stringify(current) === JSON.stringify(request);
  } catch (error) {
    if (isRequestError(error)) return false;
    throw error;
  }
}

function Planner({ source, copy, draftKey }) {
  const { isAdmin } = useCaller();
  const [draft] = useState(() => loadDraft(draftKey));
  const ignored = source?.definition.ignored_severities?.join(", ");
  const cloned = copy && { ...copy.values, ignored_severities: ignored };
  const form = useForm(draft?.values ?? cloned ?? emptyValues("mtbf"));
  const settings = useForm(
    () => draft?.settings ?? (source ? clonedSettings(source) : { time_zone: BROWSER_ZONE }),
  );
  const [planned, setPlanned] = useState(/** @type {any} */ (null));
  const heading = useRef(/** @type {HTMLElement | null} */ (null));
  const card = CARDS[form.values.card];
  const isPlanned = Boolean(planned) && isUpToDate(form, planned);

  async function plan(changes = {}) {
    const request = card.requestOf(valueReader({ ...form.values, ...changes }));
    const answer = await card.plan(request);
    form.set(changes);
    setPlanned({ card: form.values.card, request, answer, hasFocus: !Object.keys(changes).length });
  }
  const replan = (changes) =>
    plan(changes).catch((error) => {
      if (!isRequestError(error)) throw error;
      form.setProblem(error);
    });

  useLayoutEffect(() => {
    if (draft?.isPlanned) replan({});
  }, []);
  useLayoutEffect(
    () => saveDraft(draftKey, { values: form.values, settings: settings.values, isPlanned }),
    [form.values, settings.values, isPlanned],
  );
  useLayoutEffect(() => {
    if (!planned?.hasFocus) return;
    heading.current?.focus({ preventScroll: true });
    heading.current?.closest("section")?.scrollIntoView();
  }, [planned]);

  function outcome() {
    if (!isPlanned) {
      return html`<p class="caution" role="status">
        The requirement has changed. Plan the test again.
      </p>`;
    }
    const current = { request: planned.request, answer: planned.answer, values: form.values };
    const campaign = card.campaignOf(current);
    const fields = { ...campaign.fields, ignored_severities: ignoredSeverities(form) };
    return html`<div id="outcome">
      <section class="card">
        <h2 tabindex="-1" ref=${heading}>2. The plan</h2>
        <${card.Answer} ...${current} set=${form.set} replan=${replan} />
      </section>
      ${
        isAdmin
          ? html`<${Create} form=${settings} ...${campaign} fields=${fields}
            testType=${card.testType} />`
          : html`<p class="quiet">Creating a campaign needs an admin token.</p>`
      }
    </div>`;
  }

  return html`<div class="heading">
      <div>
        <h1>${source ? `Clone “${source.name}”` : "Plan a test"}</h1>
        <p class="quiet">Nothing is stored until you create the campaign.</p>
      </div>
    </div>
    ${copy?.notes.map(caution)}
    <${Form} id="requirement" class="card" form=${form} onSubmit=${() => plan()}>
      <${CardChoice} form=${form} />
      <${card.Fields} key=${form.values.card} />
      <${IgnoredSeverities} />
      <${Problem} />
      <div><${Submit}>Plan the test<//></div>
    <//>
    ${planned && outcome()}`;
}

/** Draw the planner, after fetching the campaign to clone if there is one. */
export function Page() {
  useTitle("Plan a test");
  const from = currentAddress.useValue().query.get("from");
  const draftKey = useDraftKey(from);
  const path = from && `/v1/campaigns/${encodeURIComponent(from)}`;
  const { data: source, error, path: fetched } = useFetch(path, { showsOutage: true });
  if (error instanceof Refusal) return html`<${ErrorPage} message=${error.message} />`;
  if (path && fetched !== path) return null;
  const copy = source && copyOf(source);
  if (source && !copy)
    return html`<${ErrorPage} message="This kind of campaign cannot be cloned." />`;
  return html`<${Planner} key=${draftKey} draftKey=${draftKey} source=${source} copy=${copy} />`;
}
