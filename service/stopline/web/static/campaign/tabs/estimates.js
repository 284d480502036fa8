// Shows the estimates and confidence bounds, in the terms of the requirement.

import { currentAddress, setQuery, withQuery } from "../../shared/address.js";
import { amount, capitalised, countOf, NONE, percent } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST, useFetch } from "../../shared/polling.js";
import { alarm, CATALOGUE, Card, Facts, footnote, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Picture } from "../picture.js";

export const CONFIDENCES = [0.6, 0.8, 0.9, 0.95, 0.99];
const DIGITS = 4;

/** Format a value of the quantity. `round` is floor or ceil for a bound, so it never claims too much. */
export function figure(value, unit, round = Math.round) {
  if (value == null) return NONE;
  // A reliability near 100 % needs a further digit for each of its nines.
  const nines = unit || value >= 1 ? 0 : Math.max(0, Math.floor(-Math.log10(1 - value)) - 1);
  const digits = Math.min(DIGITS + nines, 15);
  const shown = unit ? value : 100 * value;
  const step = 10 ** (Math.floor(Math.log10(shown)) + 1 - digits);
  // toPrecision removes the error of a root search, which would show 10,000 h as 9,999 h.
  const rounded =
    shown && round(Number((shown / step).toPrecision(Math.min(digits + 4, 15)))) * step;
  return `${rounded.toLocaleString("en-US", { maximumSignificantDigits: digits })}\u00a0${unit || "%"}`;
}

/** Format an interval. Either bound may be missing. */
export function range({ lower, upper }, unit) {
  const [least, most] = [figure(lower, unit, Math.floor), figure(upper, unit, Math.ceil)];
  if (!lower) return upper ? `at most ${most}` : "No bound";
  return upper ? `${least} to ${most}` : `at least ${least}`;
}

/** @param {{estimates: Api["Estimates"]}} props */
function Figures({ estimates }) {
  const { campaign, unit } = useCampaign();
  const { terms } = campaign;
  const { in_terms: shown, constant_rate: rate } = estimates;
  if (!shown) return null;
  const { quoted, all_data: allData } = shown;
  const dataOf = ({ operating_time: time, failures }) =>
    `${amount(time, unit)}, ${countOf(failures, "failure")}`;
  const oneSided = ({ value }) =>
    range(
      shown.higher_is_better ? { lower: value, upper: null } : { lower: null, upper: value },
      terms.unit,
    );
  const isDecided = quoted.basis === "at_decision";
  const basis = `one-sided, ${isDecided ? "at the decision" : "so far"}: ${dataOf(quoted)}`;
  const twoSided = (interval, how) =>
    interval && [range(interval, terms.unit), small(`two-sided, ${how}`)];
  const finding = CATALOGUE.findings[estimates.finding];
  const pairs = [
    ["Required", terms.demand],
    ["All the data", isDecided && [oneSided(allData), small(`one-sided: ${dataOf(allData)}`)]],
    [
      "Point estimate",
      [figure(shown.classical.point, terms.unit), small(`from ${dataOf(estimates)}`)],
    ],
    ["Interval at the decision", twoSided(shown.at_decision, "allowing for how the rule stops")],
    ["Classical interval", twoSided(shown.classical, "for an end fixed beforehand")],
    ["Interval at any time", twoSided(shown.anytime, "valid however often you look")],
    ["Constant rate?", [rate.decided_by ? alarm(finding) : finding, small(rate.summary)]],
    ["Wear-out", estimates.weibull?.summary],
  ];
  const notes = estimates.notes
    .map(({ message }) => message)
    .filter((text) => text !== rate.summary);
  return html`<p class="interval">
      ${oneSided(quoted)}${small(`${percent(quoted.confidence)} confidence, ${basis}`)}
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
export function ConfidencePicker({ chosen }) {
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
  const chosen = CONFIDENCES.find((each) => each === asked);
  const confidence = chosen ?? campaign.confidence;
  // A rejected lot has not shown its requirement, so the title must not say that it has.
  const title = `${capitalised(campaign.terms.quantity)} ${status.decision === "reject" ? "estimated" : "shown"} so far`;
  const plot = (heading, name) =>
    html`<${Card} title=${heading}><${Picture} file="plots/${name}.svg" query=${{ confidence }} isSlow /><//>`;
  // A new decision changes which bounds to quote, so the key makes them load again at once.
  return html`<div class="trio">
    <${Card} id="estimates" title=${title}
      tools=${html`<${ConfidencePicker} chosen=${chosen} />`}>
      <${Bounds} key="${status.decision} ${confidence}" confidence=${confidence} />
    <//>
    ${plot("The estimate as the test went on", "mtbf")}
    ${!countsTrials && plot("Lifetimes", "lifetimes")}
  </div>`;
}
