// The planner's answer: the rules side by side, and the chosen one in detail.

import { byId, el, small, update } from "./dom.js";
import { NONE, WORDS, amount, countOf, expected, number, risk, roughly } from "./format.js";
import { drawCurves } from "./new-curves.js";
import { drawTable } from "./table.js";

export function drawComparison(comparison, chosen) {
  const { recommended, explanation } = comparison;
  const advice = explanation.replace(`, ${recommended} is`, `, “${nameOf(recommended)}” is`);
  update(byId("advice"), advice);
  update(byId("choice"), nameOf(chosen));
  update(byId("plan-notes"), notes(comparison, chosen));
  drawPlans(comparison, chosen);
  drawBoundary(comparison, chosen);
  drawCurves(byId("curves"), comparison, chosen);
}

const nameOf = (rule) => WORDS.rules[rule];
const alarm = (text) => el("span", { class: "alarm" }, text);

function drawPlans({ rules, recommended, time_unit: unit }, chosen) {
  const pick = ({ name }) =>
    el(
      "label",
      { class: "pick" },
      el("input", { type: "radio", name: "rule", value: name }),
      el(
        "span",
        {},
        nameOf(name),
        name === recommended && el("span", { class: "tag" }, "Recommended"),
        small(WORDS.summaries[name]),
      ),
    );
  const time = (field) => (plan) => {
    const [mean, most] = [plan.expected_time[field], plan.max_time];
    const onClock = plan.duration?.[field];
    return [
      field === "at_most" ? amount(most, unit, "no limit") : expected(mean, most, unit),
      onClock != null && small(`${roughly(onClock, unit)} on the clock`),
    ];
  };
  const risks = (plan) => [
    `${risk(plan.producer_risk)}, ${risk(plan.consumer_risk)}`,
    !plan.keeps_risks && small(alarm("more than asked")),
  ];
  const columns = [
    ["Rule", pick, "lead"],
    ["True risks: producer, consumer", risks, "figure"],
    ["Expected time, acceptable lot", time("at_acceptable"), "figure"],
    ["Expected time, limit lot", time("at_limit"), "figure"],
    ["Longest test", time("at_most"), "figure"],
    ["Fits the lab", (plan) => (plan.feasible ? "Yes" : alarm("No")), "figure"],
  ];
  const rowOf = ({ name }) => ({ "data-key": name, class: name === chosen && "chosen" });
  const plans = Object.entries(rules).map(([name, plan]) => ({ name, ...plan }));
  drawTable(byId("plans"), { columns, rowOf }, plans);
  byId("plans").querySelector(".chosen input").checked = true;
}

function notes({ rules, unavailable }, chosen) {
  const { reason, warnings, units_needed: needed } = rules[chosen];
  const cautions = [reason, ...warnings.map((warning) => warning.message)].filter(Boolean);
  const remarks = [
    needed && `With ${countOf(needed, "unit")}, this rule is sure to end in the time available.`,
    ...Object.entries(unavailable).map(([name, why]) => `${nameOf(name)} is left out. ${why}`),
  ].filter(Boolean);
  return [
    cautions.map((text) => el("p", { class: "caution" }, text)),
    remarks.map((text) => el("p", { class: "footnote" }, text)),
  ];
}

function boundaryRows({ rules, time_unit: unit, ...plan }, chosen) {
  const [end, last] = [amount(plan.accept_time, unit), number(plan.reject_failures)];
  if (chosen === "truncated") {
    return [
      [`fewer than ${last}`, `at ${end}`, NONE],
      [`${last} or more`, NONE, `at ${end}`],
    ];
  }
  if (chosen === "censored") {
    return [[last, `if it falls at or after ${end}`, `if it falls before ${end}`]];
  }
  const rows = rules[chosen].boundary.map(({ reject_until: until, ...row }) => [
    number(row.failures),
    `at ${amount(row.accept_at, unit)}`,
    until === null ? NONE : `if it falls at or before ${amount(until, unit)}`,
  ]);
  const closing = [number(rows.length), NONE, "whenever it falls"];
  return [...rows, chosen === "wald" ? ["and so on", NONE, NONE] : closing];
}

function drawBoundary(comparison, chosen) {
  const columns = ["Failures", "Accept", "Reject"].map((name, i) => [name, (row) => row[i]]);
  drawTable(byId("boundary"), { columns }, boundaryRows(comparison, chosen));
}
