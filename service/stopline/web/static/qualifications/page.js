// A qualification's page: its decision, its tests' results, the removed tests and its history.

import { link, useTitle } from "../shared/address.js";
import { Dialogs, dialogOpener } from "../shared/dialog.js";
import { Refusal } from "../shared/errors.js";
import { countOf, formatDate, joined, NONE } from "../shared/format.js";
import { classes, html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { useCaller } from "../shared/session.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { Card, caution, ErrorPage, quoted, small, timestamp } from "../shared/widgets.js";
import { AmendQualification } from "./dialogs.js";
import { resultBadge, results, verdictTitle } from "./results.js";

const POLL_MILLISECONDS = 2000;

const campaignLink = ({ id, name }) => html`<a href=${link(`/campaigns/${id}`)}>${name}</a>`;

const remarks = (row) =>
  joined(
    [
      row.closed && "closed",
      row.outcome === "running" && row.expected_end && `ends ${formatDate(row.expected_end)}`,
      row.open_doubts > 0 && countOf(row.open_doubts, "open doubt"),
      row.pending_failures > 0 && countOf(row.pending_failures, "pending failure"),
      row.excused_failures > 0 && countOf(row.excused_failures, "excused failure"),
    ],
    " · ",
  );

/** @type {Column<Api["QualificationRow"]>[]} */
const TEST_COLUMNS = [
  ["Stress", (row) => [campaignLink(row), small(row.requirement)], "lead"],
  ["Condition", (row) => row.condition ?? NONE, "text"],
  ["Result", (row) => [resultBadge(row), small(remarks(row))]],
  ["Failed/on test", results, "wide"],
];

const resultWhenRemoved = ({ current, ...then }) => [
  resultBadge(then),
  (current.outcome !== then.outcome || current.provisional !== then.provisional) &&
    html` <span class="quiet">now</span> ${resultBadge(current)}`,
];

/** @type {Column<Api["RemovedCampaign"]>[]} */
const REMOVED_COLUMNS = [
  ["Stress", campaignLink, "lead"],
  ["Result when removed", resultWhenRemoved],
  ["Removed", (row) => [timestamp(row.at), small(row.by)]],
  ["Reason", (row) => quoted(row.note), "text wide"],
];

/** @type {Column<Api["QualificationEntry"]>[]} */
const HISTORY_COLUMNS = [
  ["When", (entry) => [timestamp(entry.at), small(entry.by)]],
  ["What", (entry) => [entry.summary, " ", quoted(entry.note)], "text wide"],
];

function History({ path, revision }) {
  const page = usePage("history", `${path}/audit`, {}, { version: revision });
  return html`<${Card} title="History">
    <${Table} id="history" name="History" columns=${HISTORY_COLUMNS} rows=${page.rows} />
    <${Pager} page=${page} />
  <//>`;
}

/** @param {{qualification: Api["QualificationDocument"]}} props */
function Verdict({ qualification }) {
  const { decision, outcome, provisional, campaigns } = qualification;
  const tone = outcome === "undecided" ? outcome : decision;
  const warnings = campaigns.flatMap(({ name, warnings: own }) =>
    own.map(({ message }) => `${name}: ${message}`),
  );
  return html`<section id="verdict" class=${classes("card", tone, provisional && "provisional")}
    aria-label="Decision">
    <div class="headline" aria-live="polite"><h2 id="decision">${verdictTitle(qualification)}</h2></div>
    <p id="explanation">${qualification.explanation}</p>
    ${warnings.map(caution)}
  </section>`;
}

/** Draw the qualification whose id is the first part of the path. */
export function Page({ parts: [id] }) {
  const { isAdmin } = useCaller();
  const path = `/v1/qualifications/${id}`;
  const { data: qualification, error } = useFetch(path, { every: POLL_MILLISECONDS });
  useTitle(qualification && verdictTitle(qualification), qualification?.name);
  if (error instanceof Refusal) return html`<${ErrorPage} message=${error.message} />`;
  if (!qualification) return null;
  const { name, details, campaigns, removed, revision } = qualification;
  return html`<div class="heading">
      <div>
        <h1>${name}</h1>
        <p class="quiet">${joined(["Qualification", details.item, details.customer], " · ")}</p>
      </div>
      <div class="buttons">
        ${isAdmin && html`<button onClick=${dialogOpener(AmendQualification, { qualification })}>Amend</button>`}
        <a class="button" target="_blank" href=${link(`/qualifications/${id}/report`)}>Report</a>
      </div>
    </div>
    <${Verdict} qualification=${qualification} />
    <${Card} title="Tests">
      <${Table} id="tests" name="Tests" columns=${TEST_COLUMNS} rows=${campaigns} keyOf=${(row) => row.id} />
    <//>
    ${
      removed.length > 0 &&
      html`<${Card} title="Removed tests">
        <${Table} id="removed" name="Removed tests" columns=${REMOVED_COLUMNS} rows=${removed} />
      <//>`
    }
    <${History} path=${path} revision=${revision} />
    <${Dialogs} />`;
}
