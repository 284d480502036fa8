// The first page of an empty installation: a link to the planner, and an example campaign.

import { link, navigate } from "../shared/address.js";
import { now, post, randomHex } from "../shared/api.js";
import { Form, Problem, useForm } from "../shared/form.js";
import { html } from "../shared/html.js";

const HOURS_PER_WEEK = 168;
const [UNITS, WEEKS] = [12, 5];
const FAILURES = [
  { week: 2, unit: 7, note: "Display blank" },
  { week: 4, unit: 3, note: "Relay stuck" },
];

/** Return the example's events: five weekly rounds of twelve units. `at` gives a week's date. */
function exampleLog(at) {
  const events = [];
  for (let week = 0; week <= WEEKS; week += 1) {
    for (let unit = 1; unit <= UNITS; unit += 1) {
      const failure = FAILURES.find((each) => each.week === week && each.unit === unit);
      events.push({
        type: week ? "operating_time" : "start",
        ...(failure && { type: "failure", found: true, note: failure.note }),
        unit: `Meter ${String(unit).padStart(2, "0")}`,
        meter: 10 * unit + week * HOURS_PER_WEEK,
        at: at(week),
      });
    }
  }
  return events;
}

/** Create the example campaign and open it. */
async function makeExample() {
  // An hour is left for the user's own first round.
  const end = now().getTime() - 3_600_000;
  const at = (week) => new Date(end - (WEEKS - week) * HOURS_PER_WEEK * 3_600_000).toISOString();
  const id = `example-${randomHex(2)}`;
  await post("/v1/campaigns", {
    id,
    name: "Example: 12 electricity meters (made-up data)",
    target: { mtbf: 2500 },
    allowed_failures: 3,
    units: UNITS,
    reported_time: "running",
    started_at: at(0),
  });
  await post(`/v1/campaigns/${id}/events`, exampleLog(at));
  navigate(link(`/campaigns/${id}`));
}

/** Draw the welcome page. */
export function Welcome() {
  const form = useForm();
  return html`<${Form} id="welcome" class="card" form=${form} onSubmit=${makeExample}>
    <h1>Accept, reject or keep testing?</h1>
    <p>
      Stopline follows a reliability demonstration test, and tells you as soon as the lot has passed
      or failed.
    </p>
    <ol>
      <li><strong>Say what the contract asks</strong>: an MTBF, FIT, a B10 life, or pass and fail.</li>
      <li><strong>Enter each round</strong>, import your own sheet, or connect a rig.</li>
      <li><strong>Read the verdict</strong>, close the campaign, and print the report to sign.</li>
    </ol>
    <${Problem} />
    <div class="buttons">
      <a class="button primary" href=${link("/new")}>Plan your first test</a>
      <button>Look at an example</button>
    </div>
    <p class="footnote">The example is a real campaign. Close and archive it when you are done.</p>
  <//>`;
}
