// Shows the estimates and confidence bounds, in the terms of the requirement.

import { currentAddress, setQuery, withQuery } from "../../shared/address.js";
import { amount, capitalised, countOf, NONE, percent } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST, useFetch } from "../../shared/polling.js";
import { alarm, CATALOGUE, Card, Facts, footnote, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Picture } from "../picture.js";

const CONFIDENCES = [0.6, 0.8, 0.9, 0.95, 0.99];
const DIGITS = 4;

/** Format a value of the quantity. `round` is floor or ceil for a bound, so it never claims too much. */
function figure(value, unit, round = Math.round) {
  if (value == null) return NONE;
  // A reliability near 100 % needs a further digit for each of its nines.
  const nines = unit || value >= 1 ? 0 : Math.max(0, Math.floor(-Math.log10(1 - value)) - 1);
  const digits = Math.min(DIGITS + nines, 15);
  const shown = unit ? value : 100 * value;
  const step = 10 ** (Math.floor(Math.log10(shown)) + 1 - digits);
  // toPrecision removes the binary error that would push an exact value over a step.
  const rounded = shown && round(Number((shown / step).toPrecision(15))) * step;
  return `${rounded.toLocaleString("en-US", { maximumSignificantDigits: digits })}\u00a0${unit || "%"}`;
}

function range({ lower, upper }, unit) {
  const [least, most] = [figure(lower, unit, Math.floor), figure(upper, unit, Math.ceil)];
  if (!lower) return upper ? `at most ${most}` : "No bound yet";
  return upper ? `${least} to ${most}` : `at least ${least}`;
}

/** @param {{estimates: Api["Estimates"]}} props */
function Figures({ estimates }) {
  const { campaign, unit } = useCampaign();
  const { terms } = campaign;
  const { in_terms: shown, constant_rate: rate, stop } = estimates;
  if (!shown) return null;
  const dataOf = ({ operating_time: time, failures }) =>
    `${amount(time, unit)}, ${countOf(failures, "failure")}`;
  const [leading, basis] =
    shown.at_decision && stop
      ? [shown.at_decision, `exact for the way the rule stopped, at ${dataOf(stop)}`]
      : [shown.anytime, "valid however often you look"];
  const finding = CATALOGUE.findings[estimates.finding];
  const pairs = [
    ["Required", terms.demand],
    [
      "Point estimate",
      [figure(shown.classical.point, terms.unit), small(`from ${dataOf(estimates)}`)],
    ],
    ["Classical interval", range(shown.classical, terms.unit)],
    ["Constant rate?", [rate.decided_by ? alarm(finding) : finding, small(rate.summary)]],
    ["Wear-out", estimates.weibull?.summary],
  ];
  const notes = estimates.notes
    .map(({ message }) => message)
    .filter((text) => text !== rate.summary);
  return html`<p class="interval">
      ${range(leading, terms.unit)}${small(`${percent(estimates.confidence)} confidence, ${basis}`)}
    </p>
    <p>${shown.summary}</p>
    <${Facts} pairs=${pairs} />
    ${notes.map(footnote)}`;
}

function Bounds({ confidence }) {
  const { path, status } = useCampaign();
  const version = `${status.revision} ${status.provisional}`;
  const { data, error } = useFetch(withQuery(`${path}/estimates`, { confidence }), {
    version,
    ...SLOW_REQUEST,
  });
  if (error) return html`<p class="quiet">Not available. ${error.message}</p>`;
  return data ? html`<${Figures} estimates=${data} />` : html`<p class="quiet">Calculating…</p>`;
}

/** Draw the choice of confidence. The default is the campaign's own. */
function ConfidencePicker({ chosen }) {
  const option = (value) => html`<option value=${value}>${percent(value)}</option>`;
  return html`<label class="inline">Confidence
    <select value=${chosen ?? ""} onInput=${(event) => setQuery({ confidence: event.currentTarget.value })}>
      <option value="">Default</option>
      ${CONFIDENCES.map(option)}
    </select>
  </label>`;
}

/** Draw the bounds and their plots. */
export function Estimates() {
  const { campaign, status, countsTrials } = useCampaign();
  const asked = Number(currentAddress.useValue().query.get("confidence"));
  const confidence = CONFIDENCES.find((each) => each === asked);
  const plot = (title, name) =>
    html`<${Card} title=${title}><${Picture} file="plots/${name}.svg" query=${{ confidence }} isSlow /><//>`;
  // A new decision changes which bounds to quote, so the key makes them load again at once.
  return html`<div class="trio">
    <${Card} id="estimates" title="${capitalised(campaign.terms.quantity)} shown so far"
      tools=${html`<${ConfidencePicker} chosen=${confidence} />`}>
      <${Bounds} key="${status.decision} ${confidence}" confidence=${confidence} />
    <//>
    ${plot("The estimate as the test went on", "mtbf")}
    ${!countsTrials && plot("Lifetimes", "lifetimes")}
  </div>`;
}
