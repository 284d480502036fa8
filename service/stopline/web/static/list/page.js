// The list of campaigns. By default, those that need attention come first.

import { NewQualification } from "../qualifications/dialogs.js";
import { QualificationList } from "../qualifications/list.js";
import { currentAddress, link, setQuery, useTitle, withQuery } from "../shared/address.js";
import { now } from "../shared/api.js";
import { Dialogs, dialogOpener } from "../shared/dialog.js";
import {
  chance,
  countOf,
  formatDate,
  joined,
  NONE,
  roughly,
  spoken,
  timeUntil,
} from "../shared/format.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { useCaller } from "../shared/session.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { alarm, decisionBadge, small } from "../shared/widgets.js";
import { Welcome } from "./welcome.js";

/** The filters, each as [label, API query]. The first is the default. */
const FILTERS = {
  all: ["All", {}],
  attention: ["Needing attention", { attention: true }],
  open: ["Open", { closed: false }],
  closed: ["Closed", { closed: true }],
  accepted: ["Accepted", { outcome: "accepted" }],
  rejected: ["Rejected or in alarm", { outcome: "rejected" }],
  archived: ["Archived", { archived: true }],
};
const ORDERS = {
  attention: ["Attention first", { sort: "attention" }],
  updated: ["Latest activity", { sort: "updated", order: "desc" }],
  created: ["Newest", { sort: "created", order: "desc" }],
  deadline: ["Deadline", { sort: "deadline" }],
  name: ["Name", { sort: "name" }],
};

/** @typedef {Api["ListedCampaign"]} Row */

/** @type {Record<NonNullable<Row["attention"]>, (row: Row) => unknown>} */
const ATTENTION_LABELS = {
  contradicted: () => alarm("Later failures contradict the accept"),
  held: () => alarm("Held by a doubt"),
  decided: (row) => (row.cusum ? alarm("Alarm to acknowledge") : "Decided: ready to close"),
  silent: (row) => alarm(`${countOf(row.silent_units, "unit")} silent`),
  at_risk: () => alarm("Unlikely to pass"),
  doubts: (row) => `${countOf(row.open_doubts, "doubt")} to check`,
  waiting: () => "Waiting for reports",
};

function attention(row) {
  const { attention: reason, pending_failures: pending } = row;
  if (!pending) return reason ? ATTENTION_LABELS[reason](row) : NONE;
  const words = `${countOf(pending, "failure")} ${pending === 1 ? "awaits" : "await"} review`;
  const review = html`<a href=${link(`/campaigns/${row.id}/review`)}>${words}</a>`;
  // Each pending failure is a doubt too, which need not be said twice.
  const isCovered = !reason || (reason === "doubts" && row.open_doubts <= pending);
  return isCovered ? review : [ATTENTION_LABELS[reason](row), small(review)];
}

const isRunning = (row) => row.outcome === "running";

const name = (row) => [
  html`<a href=${link(`/campaigns/${row.id}`)}>${row.name}</a>`,
  small(
    joined(
      [row.name !== row.id && row.id, row.archived ? "archived" : row.closed && "closed"],
      " · ",
    ),
  ),
];

const progress = (row) => [
  `${spoken(row.operating_time, row.time_unit)}, ${countOf(row.failures, "failure")}`,
  row.cusum
    ? small(`sum ${row.cusum.sum.toFixed(2)}, threshold ${row.cusum.threshold.toFixed(2)}`)
    : isRunning(row) && [
        html`<progress value=${row.progress} aria-label="Share of the expected test done" />`,
        small(`about ${roughly(row.expected_remaining, row.time_unit)} left`),
      ],
];

function end(row) {
  const { expected_end: instant, deadline } = row;
  if (!instant) return NONE;
  if (!isRunning(row))
    return small(`${row.provisional ? "line met" : "decided"} ${formatDate(instant)}`);
  const isLate = deadline && Date.parse(instant) > Date.parse(deadline);
  return [
    formatDate(instant),
    small(isLate ? alarm("past the deadline") : `in ${timeUntil(instant, now())}`),
  ];
}

/** @type {Column<Row>[]} */
const COLUMNS = [
  ["Campaign", name, "lead"],
  ["Decision", (row) => decisionBadge(row, row.closed)],
  ["Attention", attention],
  ["Progress", progress],
  ["Chance of acceptance", (row) => (isRunning(row) ? chance(row.p_accept) : NONE)],
  ["Expected end", end],
];

/** Return the option that the URL parameter `key` names, or else the first. */
function chosenOf(options, key) {
  const asked = currentAddress.get().query.get(key) ?? "";
  return Object.hasOwn(options, asked) ? asked : Object.keys(options)[0];
}

const queryUpdater = (key) => (event) =>
  setQuery({ [key]: event.currentTarget.value, page: null, qualifications: null });

const Picker = ({ label, options, at }) => html`<label class="inline">${label}
  <select value=${chosenOf(options, at)} onInput=${queryUpdater(at)}>
    ${Object.entries(options).map(([value, [words]]) => html`<option value=${value}>${words}</option>`)}
  </select>
</label>`;

// Only the count is shown, and each row costs the server a status.
const MAX_ARCHIVED_COUNTED = 20;

/** Say how many archived campaigns match the search, with a link that shows them. */
function ArchivedMatches({ search }) {
  const path = withQuery("/v1/campaigns", { search, archived: true, limit: MAX_ARCHIVED_COUNTED });
  const { data, path: fetched } = useFetch(path);
  if (fetched !== path || !data.items.length) return null;
  const count = `${data.next_cursor ? "over " : ""}${countOf(data.items.length, "archived campaign")}`;
  return html`<p id="archived-matches" class="quiet">
    The search also finds <a href=${link("/", { search, show: "archived" })}>${count}</a>.
  </p>`;
}

/** Draw the list, or the welcome page if there are no campaigns at all. */
export function Page() {
  useTitle("Campaigns");
  const { isAdmin } = useCaller();
  const { query } = currentAddress.useValue();
  const search = query.get("search") ?? "";
  const asked = {
    ...FILTERS[chosenOf(FILTERS, "show")][1],
    ...ORDERS[chosenOf(ORDERS, "sort")][1],
  };
  const page = usePage("page", "/v1/campaigns", { ...asked, search, limit: 50 }, { every: 2000 });
  const seemsEmpty = isAdmin && !query.toString() && page.isCurrent && page.rows.length === 0;
  const archive = useFetch(seemsEmpty ? "/v1/campaigns?archived=true&limit=1" : null).data;
  if (seemsEmpty && !archive?.items.length) return archive && html`<${Welcome} />`;
  if (!page.rows && !page.error) return null;
  return html`<div class="heading">
      <h1>Campaigns</h1>
      <div class="buttons">
        <input type="search" aria-label="Search" placeholder="Search names and details" maxlength="200"
          value=${search} onInput=${queryUpdater("search")} />
        <${Picker} label="Show" options=${FILTERS} at="show" />
        <${Picker} label="Order" options=${ORDERS} at="sort" />
        ${isAdmin && html`<button onClick=${dialogOpener(NewQualification)}>New qualification</button>`}
        ${isAdmin && html`<a class="button primary" href=${link("/new")}>New campaign</a>`}
      </div>
    </div>
    ${chosenOf(FILTERS, "show") === "all" && html`<${QualificationList} search=${search} />`}
    <section class="card">
      <${Table} id="campaigns" name="Campaigns" columns=${COLUMNS} rows=${page.rows}
        keyOf=${(row) => row.id} empty="No campaign to show." />
      ${search.trim() && !asked.archived && html`<${ArchivedMatches} search=${search} />`}
      <${Pager} page=${page} />
    </section>
    <${Dialogs} />`;
}
