// Shows the MTBF of each week, month or quarter of a dated campaign, with its bounds.

import { useState } from "preact/hooks";
import { currentAddress, setQuery, withQuery } from "../../shared/address.js";
import { capitalised, NONE, number, percent, spoken } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST, useFetch } from "../../shared/polling.js";
import { PAGE_ROWS, Table } from "../../shared/table.js";
import { Card, footnote } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Picture } from "../picture.js";
import { CONFIDENCES, ConfidencePicker, figure, range } from "./estimates.js";

const LENGTHS = ["week", "month", "quarter"];

function PeriodTable({ every, confidence }) {
  const { path, campaign, status, unit, timeName, tab } = useCampaign();
  const [showsAll, setShowsAll] = useState(false);
  const { data, error } = useFetch(withQuery(`${path}/periods`, { every, confidence }), {
    version: `${status.digest} ${status.operating_time}`,
    ...SLOW_REQUEST,
  });
  if (error) return html`<p class="quiet">Not available. ${error.message}</p>`;
  const { terms } = campaign;
  const report = ({ label }) => html`<a href=${withQuery(tab("report"), { period: label })}
    target="_blank" aria-label="Report for ${label}">Report</a>`;
  /** @type {Column<Api["Period"]>[]} */
  const columns = [
    [capitalised(every), (row) => row.label, "lead"],
    [capitalised(timeName), (row) => spoken(row.operating_time, unit), "figure"],
    ["Failures", (row) => number(row.failures), "figure"],
    ["Estimate", (row) => figure(row.in_terms.point, terms.unit), "figure"],
    [
      `${percent(confidence)} bounds`,
      (row) => (row.operating_time ? range(row.in_terms, terms.unit) : NONE),
      "figure",
    ],
    Boolean(status.cusum) && ["Report", report, "actions"],
  ];
  const rows = data?.items.slice(showsAll ? 0 : -PAGE_ROWS).reverse();
  return html`<div>
    <${Table} id="periods" name="Periods" columns=${columns} rows=${rows}
      keyOf=${(row) => row.label} empty="Nothing has been tested yet." />
    <div class="pager" hidden=${!(data?.items.length > PAGE_ROWS)}>
      <button class="small" onClick=${() => setShowsAll(!showsAll)}>
        ${showsAll ? "Show the latest" : `Show all ${data?.items.length}`}
      </button>
    </div>
  </div>`;
}

/** Draw the periods as a picture and a table. It draws nothing for a log without dates. */
export function Periods() {
  const { campaign, status } = useCampaign();
  const { query } = currentAddress.useValue();
  if (!status.dated) return null;
  const every = LENGTHS.find((each) => each === query.get("every")) ?? "month";
  const chosen = CONFIDENCES.find((each) => each === Number(query.get("confidence")));
  const confidence = chosen ?? campaign.confidence;
  // A demonstration test has the choice of confidence above, with its estimates.
  const tools = html`<label class="inline">Each
      <select value=${every} onInput=${(event) => setQuery({ every: event.currentTarget.value })}>
        ${LENGTHS.map((each) => html`<option value=${each}>${each}</option>`)}
      </select>
    </label>
    ${status.cusum && html`<${ConfidencePicker} chosen=${chosen} />`}`;
  return html`<${Card} title="${capitalised(campaign.terms.quantity)} by ${every}" tools=${tools}>
    <div class="pair wide-gap">
      <${Picture} file="plots/periods.svg" query=${{ every, confidence }} isSlow />
      <${PeriodTable} key=${every} every=${every} confidence=${confidence} />
    </div>
    ${footnote(`Each ${every}'s bounds are two-sided, from its own data alone. Among many, some will miss the true value by chance.`)}
  <//>`;
}
