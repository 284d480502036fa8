// Lists all doubts, including waived ones.

import { html } from "../../shared/html.js";
import { Pager, usePage } from "../../shared/table.js";
import { Card } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { DoubtList, sortByUrgency } from "../doubts.js";

export function Doubts() {
  const { path, version, campaign, status } = useCampaign();
  const page = usePage("page", `${path}/doubts`, {}, { version });
  return html`<${Card} title="Doubts" id="doubts">
    <p class="quiet">
      What a careful engineer would ask about before signing. Each entry counts as it was
      sent${
        campaign.definition.checks === "warn"
          ? ", and in this campaign a doubt holds nothing."
          : ", but a decision that a doubt may have caused stays provisional."
      }
    </p>
    ${page.rows?.length === 0 && html`<p class="empty">Nothing in the log is in doubt.</p>`}
    ${page.rows?.length > 0 && html`<${DoubtList} doubts=${sortByUrgency(page.rows, status)} />`}
    <${Pager} page=${page} />
  <//>`;
}
