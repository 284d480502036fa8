// The first round's question: does a unit's reported time stop when the unit fails? The log cannot
// tell, and time that runs on after a failure makes the lot look better than it is.

import { post } from "../../shared/api.js";
import { invalid } from "../../shared/errors.js";
import { useCurrentForm } from "../../shared/form.js";
import { html } from "../../shared/html.js";
import { REPORTED_TIMES } from "../../shared/settings.js";

const UNKNOWN = "unknown";
const ANSWERS = [...REPORTED_TIMES, [UNKNOWN, "I do not know"]];

/** Tell whether to ask. The answer amends the campaign, which only an admin can do. */
export const asksReportedTime = ({ campaign, status, isAdmin, isOnClock }) =>
  isAdmin && !isOnClock && !campaign.reported_time && !status.test_time;

/** Store the answer in the campaign. Refuses a form that has none. */
export async function saveReportedTime({ values: { reported_time: answer } }, { path }) {
  if (!answer) throw invalid("reported_time", "Say whether a unit's time stops when it fails.");
  if (answer === UNKNOWN) return;
  const changes = { reported_time: answer };
  await post(`${path}/amend`, { changes, note: "Stated with the first round." });
}

/** Draw the question, with no answer chosen. */
export function ReportedTimeQuestion() {
  const form = useCurrentForm();
  const option = (/** @type {string[]} */ [value, words]) => html`<label class="pick">
    <input type="radio" name="reported_time" checked=${form.values.reported_time === value}
      onChange=${() => form.set({ reported_time: value })} />${words}
  </label>`;
  return html`<fieldset class="answers">
    <legend>When a unit fails, the time that you read for it</legend>
    ${ANSWERS.map(option)}
  </fieldset>`;
}
