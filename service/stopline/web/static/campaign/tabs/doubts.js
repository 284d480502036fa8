// Lists the doubts below the overview, including waived ones.

import { html } from "../../shared/html.js";
import { Pager, usePage } from "../../shared/table.js";
import { Card } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { DoubtList, mostUrgentDoubt, sortByUrgency } from "../doubts.js";

/** Draw all doubts but the most urgent, which the verdict shows. Draws nothing if there are none. */
export function Doubts() {
  const { path, version, campaign, status } = useCampaign();
  const page = usePage("page", `${path}/doubts`, {}, { version });
  const inVerdict = mostUrgentDoubt(status);
  const others = page.rows?.filter(({ id }) => id !== inVerdict?.id) ?? [];
  if (!others.length && !page.cursors.length) return null;
  return html`<${Card} title=${inVerdict ? "Other doubts" : "Doubts"} id="doubts">
    <p class="quiet">
      Check these before signing. Each entry counts as it was
      sent${
        campaign.definition.checks === "warn"
          ? ", and in this campaign only a pending review delays the decision."
          : ", but a decision that a doubt may have caused stays provisional."
      }
    </p>
    <${DoubtList} doubts=${sortByUrgency(others, status)} />
    <${Pager} page=${page} />
  <//>`;
}
