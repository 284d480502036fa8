// Lists the campaign's events, newest first.

import { currentAddress, setQuery } from "../../shared/address.js";
import { compareNames, joined, NONE } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST } from "../../shared/polling.js";
import { Pager, Table, usePage } from "../../shared/table.js";
import { CATALOGUE, Card, quoted, small, tag, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { CorrectionButtons } from "../dialogs/corrections.js";
import { contentOf, readableId, useTargetNames } from "../events.js";
import { recordLines } from "../review/record.js";
import { useUnits } from "../unit-names.js";

function UnitPicker({ chosen }) {
  const names = new Set([...(useUnits() ?? []).map(({ unit }) => unit), chosen].filter(Boolean));
  const choose = (event) => setQuery({ unit: event.currentTarget.value, page: null });
  return html`<label class="inline" hidden=${!names.size}>Of
    <select value=${chosen} onInput=${choose}>
      <option value="">All units</option>
      ${[...names].sort(compareNames).map((name) => html`<option key=${name} value=${name}>${name}</option>`)}
    </select>
  </label>`;
}

/** Draw the events of all units, or of the one in `?unit=`. */
export function Events() {
  const { path, status, unit, mayCorrectOwn } = useCampaign();
  const chosen = currentAddress.useValue().query.get("unit") ?? "";
  // Finding one unit's events may take a pass through the whole log.
  const pace = { version: status.revision, ...(chosen && SLOW_REQUEST) };
  const page = usePage("page", `${path}/events`, { order: "desc", unit: chosen }, pace);
  const subject = useTargetNames(page.rows ?? []);
  const name = (row) => [
    html`<span title=${row.id}>${CATALOGUE.events[row.type]}</span>`,
    row.voided && tag(row.replaced_by ? "Corrected" : "Voided"),
    small(readableId(row.id)),
  ];
  const when = (row) => [
    timestamp(row.at ?? row.received_at),
    small(joined([!row.at && "received", row.sent_by_name && `from ${row.sent_by_name}`], " ")),
  ];
  const details = (row) => [
    joined([subject(row), contentOf(row, unit)]),
    small(quoted(row.note)),
    recordLines(row),
    row.replaces && small("Corrects an earlier entry", row.reason && [": ", quoted(row.reason)]),
  ];
  /** @type {Column<Api["StoredEvent"]>[]} */
  const columns = [
    ["Event", name, "lead"],
    ["Unit", (row) => row.unit ?? NONE, "text"],
    ["When", when],
    ["Details", details, "text wide"],
    mayCorrectOwn && ["Actions", (row) => html`<${CorrectionButtons} event=${row} />`, "actions"],
  ];
  return html`<${Card} title="Events" tools=${html`<${UnitPicker} chosen=${chosen} />`}>
    <${Table} id="events" name="Events" columns=${columns} rows=${page.rows}
      keyOf=${(row) => row.seq} classOf=${(row) => row.voided && "voided"} empty="No event so far." />
    <${Pager} page=${page} back="Newer" on="Older" />
  <//>`;
}
