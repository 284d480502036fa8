// Lists the changes of decision, the rulings on failures and doubts, and the audit of actions on the campaign.

import { currentAddress, setQuery } from "../../shared/address.js";
import { capitalised, countOf, joined, NONE } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST } from "../../shared/polling.js";
import { Pager, Table, usePage } from "../../shared/table.js";
import {
  CATALOGUE,
  Card,
  decisionBadge,
  quoted,
  small,
  tag,
  timestamp,
} from "../../shared/widgets.js";
import { describeAuditEntry } from "../audit.js";
import { useCampaign } from "../context.js";
import { contentOf, hideGeneratedIds, readableId, useTargetNames } from "../events.js";
import { recordLines } from "../review/record.js";

// Routine moves are many, so a page is read long enough to have others on it.
const RECORDS_READ = 50;

/**
 * Tell whether a record only moved the crossing a little, as another unit's report does.
 * @param {Api["DecisionRecord"]} record
 * @param {Api["DecisionRecord"] | undefined} before
 */
const isRoutine = (record, before) =>
  record.kind === "revised" &&
  record.decision === record.previous_decision &&
  record.provisional === before?.provisional &&
  record.decided_at?.failures === before.decided_at?.failures &&
  !record.cause.note &&
  !record.cause.target;

function Decisions() {
  const { path, version, status } = useCampaign();
  const showsAll = currentAddress.useValue().query.has("all");
  const query = { order: "desc", limit: RECORDS_READ };
  const page = usePage("decisions", `${path}/decisions`, query, { version });
  const rows = page.rows?.filter((row, index, all) => showsAll || !isRoutine(row, all[index + 1]));
  const subject = useTargetNames(rows?.map((row) => row.cause) ?? []);
  const causeOf = ({ cause }) => [
    joined([
      joined([CATALOGUE.causes[cause.type], subject(cause) ?? readableId(cause.event)], " "),
      cause.unit && `unit ${cause.unit}`,
      cause.late && "reported late",
      cause.sent_by_name && `by ${cause.sent_by_name}`,
    ]),
    small(quoted(cause.note)),
  ];
  /** @type {Column<Api["DecisionRecord"]>[]} */
  const columns = [
    ["Change", (row) => [capitalised(row.kind), small(timestamp(row.recorded_at))], "lead"],
    ["Decision", (row) => decisionBadge({ ...row, cusum: status.cusum }, row.kind === "closed")],
    ["Why", (row) => hideGeneratedIds(row.explanation), "text wide"],
    ["Cause", causeOf, "text wide"],
  ];
  const hidden = (page.rows?.length ?? 0) - (rows?.length ?? 0);
  const toggle = html`<label class="pick quiet">
    <input type="checkbox" checked=${showsAll}
      onChange=${() => setQuery({ all: showsAll ? null : 1 })} />
    Show ${hidden ? countOf(hidden, "routine move") : "routine moves"}
  </label>`;
  return html`<${Card} title="Decision history" tools=${(hidden > 0 || showsAll) && toggle}>
    <${Table} id="decisions" name="Decisions" columns=${columns} rows=${rows}
      keyOf=${(row) => row.number} empty="No decision so far." />
    <${Pager} page=${page} back="Newer" on="Older" />
  <//>`;
}

/** Draw every review and waiver, including those that did not change the decision. */
function Rulings() {
  const { path, status, unit } = useCampaign();
  const query = { order: "desc", type: ["reclassify", "waive"] };
  const page = usePage("rulings", `${path}/events`, query, {
    version: status.revision,
    ...SLOW_REQUEST,
  });
  const subject = useTargetNames(page.rows ?? []);
  if (!page.rows?.length) return null;
  const ruling = (row) => [
    joined([joined([CATALOGUE.events[row.type], subject(row)], " "), contentOf(row, unit)], ": "),
    row.voided && tag("Withdrawn"),
    recordLines(row),
  ];
  /** @type {Column<Api["StoredEvent"]>[]} */
  const columns = [
    ["When", (row) => timestamp(row.received_at), "lead"],
    ["Ruling", ruling, "text wide"],
    ["Who", (row) => row.sent_by_name ?? NONE, "text"],
    ["Why", (row) => quoted(row.note) ?? NONE, "text wide"],
  ];
  return html`<${Card} title="Rulings">
    <${Table} id="rulings" name="Rulings" columns=${columns} rows=${page.rows} keyOf=${(row) => row.seq} />
    <${Pager} page=${page} back="Newer" on="Older" />
  <//>`;
}

function Audit() {
  const { path, status, unit } = useCampaign();
  const page = usePage("audit", `${path}/audit`, { order: "desc" }, { version: status.digest });
  /** @type {Column<Api["AuditEntry"]>[]} */
  const columns = [
    ["When", (row) => timestamp(row.at), "lead"],
    ["What", (row) => describeAuditEntry(row, unit), "text wide"],
    ["Who", (row) => row.by ?? NONE, "text"],
    ["Why", (row) => quoted(row.note) ?? NONE, "text wide"],
  ];
  return html`<${Card} title="Audit">
    <${Table} id="audit" name="Audit" columns=${columns} rows=${page.rows}
      keyOf=${(row) => row.number} empty="No action so far." />
    <${Pager} page=${page} back="Newer" on="Older" />
    <p class="footnote">The record's digest is <code>${status.digest}</code>.</p>
  <//>`;
}

/** Draw the three lists. */
export const History = () => html`<${Decisions} /><${Rulings} /><${Audit} />`;
