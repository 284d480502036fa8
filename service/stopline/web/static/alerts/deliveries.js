// Lists the alerts sent to one receiver, with the result of each.

import { post } from "../shared/api.js";
import { capitalised, countOf, formatDateTime, joined } from "../shared/format.js";
import { html } from "../shared/html.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { runWithToast } from "../shared/toast.js";
import { alarm, Card, small, timestamp } from "../shared/widgets.js";
import { alertName } from "./add.js";

/** @param {Api["DeliveryRow"]} row */
const stateOf = ({ state, attempts, last_error: error, next_attempt_at: next }) => [
  state === "failed" ? alarm("Failed") : capitalised(state),
  small(
    joined([
      attempts > 1 && countOf(attempts, "attempt"),
      next && `next at ${formatDateTime(next)}`,
    ]),
  ),
  small(error),
];

/** Draw the deliveries of the receiver `id`, with buttons to resend or skip them. */
export function Deliveries({ id, name }) {
  const path = `/v1/webhooks/${id}/deliveries`;
  const page = usePage("deliveries", path, {}, { every: 1000 });
  function action({ id: delivery, state }) {
    const [words, act, saved] =
      state === "pending"
        ? ["Give up", "skip", "It will not be sent."]
        : ["Send again", "resend", "It is queued again."];
    const onClick = () => runWithToast(() => post(`${path}/${delivery}/${act}`), saved);
    return html`<button class="small" onClick=${onClick}>${words}</button>`;
  }
  /** @type {Column<Api["DeliveryRow"]>[]} */
  const columns = [
    ["Alert", (row) => [alertName(row.type), small(timestamp(row.created_at))], "lead"],
    ["Message", (row) => row.data.message, "text wide"],
    ["State", stateOf, "text wide"],
    ["Actions", action, "actions"],
  ];
  return html`<${Card} title="Deliveries to ${name}">
    <${Table} id="deliveries" name="Deliveries" columns=${columns} rows=${page.rows}
      keyOf=${(row) => row.id} empty="Nothing has been sent here yet." />
    <${Pager} page=${page} back="Newer" on="Older" />
  <//>`;
}
