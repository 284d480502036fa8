// The list of campaigns.

import { byId, el, small } from "./dom.js";
import { NONE, amount, badge, chance, countOf, moment, roughly } from "./format.js";
import { keepFresh } from "./live.js";
import { showPage, withSession } from "./session.js";
import { PagedTable } from "./table.js";

const isRunning = (row) => row.outcome === "running";

const name = (row) => [
  el("a", { href: `/campaigns/${row.id}` }, row.name),
  small([row.name !== row.id && row.id, row.closed && "closed"].filter(Boolean).join(" · ")),
];

const progress = (row) => [
  `${amount(row.operating_time, row.time_unit)}, ${countOf(row.failures, "failure")}`,
  isRunning(row) && [
    el("progress", { value: row.progress, "aria-label": "Share of the expected test done" }),
    small(`about ${roughly(row.expected_remaining, row.time_unit)} left`),
  ],
];

function end(row) {
  if (!isRunning(row)) return row.expected_end ? small("decided ", moment(row.expected_end)) : NONE;
  const isLate = row.deadline && Date.parse(row.expected_end) > Date.parse(row.deadline);
  return [moment(row.expected_end), isLate && el("small", { class: "alarm" }, "past the deadline")];
}

const silent = (row) =>
  row.silent_units ? el("span", { class: "alarm" }, `${row.silent_units} silent`) : NONE;

const LAYOUT = {
  columns: [
    ["Campaign", name, "lead"],
    ["Decision", (row) => badge(row, row.closed)],
    ["Progress", progress],
    ["Chance of acceptance", (row) => (isRunning(row) ? chance(row.p_accept) : NONE)],
    ["Expected end", end],
    ["Silent units", silent],
  ],
  rowOf: (row) => ({ "data-key": row.id }),
  empty: "No campaign to show. Plan a test to begin one.",
};

withSession(() => {
  const table = new PagedTable(byId("campaigns"), "/v1/campaigns", { limit: 50 }, LAYOUT);
  const filter = byId("filter");
  filter.addEventListener("change", () => table.filter({ closed: filter.value }));
  table.filter({ closed: filter.value });
  return keepFresh(() => table.refresh(Date.now()).then(showPage), 2000);
});
