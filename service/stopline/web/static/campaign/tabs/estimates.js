// Shows the estimates and confidence bounds, in the terms of the requirement.

import { amount, capitalised, countOf, NONE, percent } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST, useFetch } from "../../shared/polling.js";
import { alarm, CATALOGUE, Card, Facts, footnote, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Picture } from "../picture.js";

/** A value of the quantity, rounded by `roundingMode` so that a bound never claims too much. */
function figure(value, unit, roundingMode = "halfExpand") {
  if (value == null) return NONE;
  // A share near 100 % is told apart by its nines.
  const nines = unit || value >= 1 ? 0 : Math.max(0, Math.floor(-Math.log10(1 - value)) - 1);
  const options = { maximumSignificantDigits: Math.min(4 + nines, 15), roundingMode };
  return `${(unit ? value : 100 * value).toLocaleString("en-US", options)}\u00a0${unit || "%"}`;
}

function range({ lower, upper }, unit) {
  const [least, most] = [figure(lower, unit, "floor"), figure(upper, unit, "ceil")];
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

function Bounds() {
  const { path, status } = useCampaign();
  const version = `${status.revision} ${status.provisional}`;
  const { data, error } = useFetch(`${path}/estimates`, { version, ...SLOW_REQUEST });
  if (error) return html`<p class="quiet">Not available. ${error.message}</p>`;
  return data ? html`<${Figures} estimates=${data} />` : html`<p class="quiet">Calculating…</p>`;
}

/** Draw the bounds and their plots. */
export function Estimates() {
  const { campaign, status, countsTrials } = useCampaign();
  const plot = (title, name) =>
    html`<${Card} title=${title}><${Picture} file="plots/${name}.svg" isSlow /><//>`;
  // A new decision changes which bounds to quote, so the key makes them load again at once.
  return html`<div class="trio">
    <${Card} id="estimates" title="${capitalised(campaign.terms.quantity)} shown so far">
      <${Bounds} key=${status.decision} />
    <//>
    ${plot("The estimate as the test went on", "mtbf")}
    ${!countsTrials && plot("Lifetimes", "lifetimes")}
  </div>`;
}
