// The qualifications, as a section of the list of campaigns.

import { link } from "../shared/address.js";
import { countOf, joined } from "../shared/format.js";
import { html } from "../shared/html.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { Card, small } from "../shared/widgets.js";
import { verdictBadge } from "./results.js";

// The campaigns below must stay in view.
const ROWS_SHOWN = 5;
const POLL_MILLISECONDS = 5000;

const name = (row) => [
  html`<a href=${link(`/qualifications/${row.id}`)}>${row.name}</a>`,
  small(joined([row.details.item, row.details.customer], " · ")),
];

/** @type {Column<Api["QualificationDocument"]>[]} */
const COLUMNS = [
  ["Qualification", name, "lead"],
  ["Decision", verdictBadge],
  ["Tests", (row) => countOf(row.campaigns.length, "test")],
  ["Summary", (row) => row.explanation, "text wide"],
];

/** Draw the qualifications that match the search, or nothing if there are none. */
export function QualificationList({ search }) {
  const [query, options] = [{ search, limit: ROWS_SHOWN }, { every: POLL_MILLISECONDS }];
  const page = usePage("qualifications", "/v1/qualifications", query, options);
  if (!page.rows?.length && !page.cursors.length) return null;
  return html`<${Card} title="Qualifications">
    <${Table} id="qualifications" name="Qualifications" columns=${COLUMNS} rows=${page.rows}
      keyOf=${(row) => row.id} empty="No qualification to show." />
    <${Pager} page=${page} />
  <//>`;
}
