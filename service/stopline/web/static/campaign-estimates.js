// The MTBF interval and the constant-rate finding. They read every failure, so they load apart.

import { Outage, Refusal, get } from "./api.js";
import { byId, el, facts, small, update } from "./dom.js";
import { WORDS, amount, bound, countOf, risk, roughly } from "./format.js";

// After each load it rests this many times as long, so an open page cannot keep a server busy.
// A new decision ends the rest, since it changes which interval to quote.
const REST = 5;
const RETRY_PAUSE = 3000;

export function estimatesOf(view) {
  let shown = null;
  let restUntil = 0;
  let isLoading = false;
  let lastDecision = null;
  return {
    async refreshInBackground() {
      const { revision, decision, provisional } = view.status;
      const [version, began] = [`${revision} ${decision} ${provisional}`, performance.now()];
      const isResting = began < restUntil && decision === lastDecision;
      if (version === shown || isLoading || isResting) return;
      [isLoading, lastDecision] = [true, decision];
      try {
        draw(await get(`${view.path}/estimates`, { timeout: 120_000 }));
        shown = version;
        restUntil = performance.now() + Math.min(REST * (performance.now() - began), 10_000);
      } catch (error) {
        if (!(error instanceof Outage || error instanceof Refusal)) throw error;
        update(byId("estimates"), el("p", { class: "quiet" }, `Not available. ${error.message}`));
        shown = null;
        restUntil = performance.now() + RETRY_PAUSE;
      } finally {
        isLoading = false;
      }
    },
  };
}

function draw(estimates) {
  const { time_unit: unit, mtbf, at_decision: exact, constant_rate: rate } = estimates;
  function range({ lower, upper }) {
    const [least, most] = [bound(lower, "floor", unit), bound(upper, "ceil", unit)];
    if (!lower) return upper ? `at most ${most}` : "No bound yet";
    return upper ? `${least} to ${most}` : `at least ${least}`;
  }
  const dataOf = ({ operating_time: time, failures }) =>
    `${amount(time, unit)}, ${countOf(failures, "failure")}`;
  const [leading, basis] = exact
    ? [exact, `exact for the way the rule stopped, at ${dataOf(estimates.stop)}`]
    : [estimates.anytime, "valid however often you look"];
  const oneSided = bound((exact ?? mtbf).lower_one_sided, "floor", unit);
  const isAlarming = rate.decided_by !== null;
  const notes = estimates.notes.filter((note) => note.message !== rate.summary);
  update(
    byId("estimates"),
    el(
      "p",
      { class: "interval" },
      range(leading),
      small(`${risk(estimates.confidence)} confidence, ${basis}`),
    ),
    el(
      "dl",
      { class: "facts" },
      facts([
        ["Point estimate", [roughly(mtbf.point, unit), small(`from ${dataOf(estimates)}`)]],
        ["Classical χ² interval", range(mtbf)],
        ["One-sided lower bound", [oneSided, small(exact ? "at the decision" : "classical χ²")]],
        [
          "Constant rate?",
          [
            el("span", { class: isAlarming && "alarm" }, WORDS.findings[estimates.finding]),
            small(rate.summary),
          ],
        ],
      ]),
    ),
    notes.map((note) => el("p", { class: "footnote" }, note.message)),
  );
}
