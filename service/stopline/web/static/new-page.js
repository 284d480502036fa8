// Plan a test, then create its campaign under the rule chosen.

import { post } from "./api.js";
import { byId } from "./dom.js";
import { invalid, onSubmit, randomHex } from "./forms.js";
import { drawComparison } from "./new-comparison.js";
import { showPage, withSession } from "./session.js";

const ID_SUFFIX = randomHex(2);

let request, comparison, chosen;
let edits = 0;

function fraction(field, percent) {
  if (percent < 0.1 || percent >= 50) {
    throw invalid(field, `${field} must be from 0.1 % to below 50 %.`);
  }
  return Number((percent / 100).toPrecision(12));
}

function boundaryRow(line) {
  const cells = line.trim().split(/[\s;]+/).map(Number);
  if (cells.length > 3 || !cells.every(Number.isFinite)) {
    throw invalid("boundary", `“${line}” is not a count, an accept time and a reject time.`);
  }
  return { failures: cells[0], accept_at: cells[1], reject_until: cells[2] };
}

const planRequest = (values) => ({
  ...values,
  producer_risk: fraction("producer_risk", values.producer_risk),
  consumer_risk: fraction("consumer_risk", values.consumer_risk),
  boundary: values.boundary?.split(/\s*\n\s*/).map(boundaryRow),
});

/** Whoever states a plan of their own means to use it. */
function firstChoice() {
  if (request.boundary) return "custom";
  if (request.standard_plan) return "standard";
  return (!request.accept_time && comparison.recommended) || "truncated_censored";
}

function choose(rule) {
  chosen = rule;
  drawComparison(comparison, chosen);
}

async function compare(values) {
  const [asked, editsBefore] = [planRequest(values), edits];
  comparison = await post("/v1/plans", asked);
  request = asked;
  choose(firstChoice());
  showOutcome(edits === editsBefore);
  byId("comparison").focus({ preventScroll: true });
  byId("outcome").scrollIntoView();
}

function showOutcome(isCurrent) {
  byId("outcome").hidden = !isCurrent;
  byId("stale").hidden = isCurrent || !comparison;
}

/** The same on every try from this page, so that a retry finds the campaign it made. */
function idFrom(name) {
  const words = name.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").match(/[a-z0-9]+/g);
  return `${(words ?? ["lot"]).join("-").slice(0, 40)}-${ID_SUFFIX}`;
}

async function create({ silent_after: minutes, ...values }) {
  // The first two belong to the planner alone, and the rest each to one rule.
  const { available_time, repair_time, max_operating_time, standard_plan, boundary, ...common } =
    request;
  const campaign = await post("/v1/campaigns", {
    id: idFrom(values.name ?? ""),
    ...common,
    ...comparison.rules[chosen].campaign_fields,
    boundary: chosen === "custom" ? boundary : undefined,
    silent_after: minutes && 60 * minutes,
    ...values,
  });
  location.assign(`/campaigns/${campaign.id}`);
}

withSession(() => {
  onSubmit(byId("requirement"), compare);
  onSubmit(byId("create"), create);
  byId("requirement").addEventListener("input", () => {
    edits += 1;
    showOutcome(false);
  });
  byId("plans").addEventListener("change", ({ target }) => choose(target.value));
  showPage();
});
