// A campaign's page. It polls the status, and fetches other data only when the status changes.

import { useTitle } from "../shared/address.js";
import { Dialogs } from "../shared/dialog.js";
import { Refusal } from "../shared/errors.js";
import { BROWSER_ZONE, capitalised, joined } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { ErrorPage } from "../shared/widgets.js";
import { Actions } from "./actions.js";
import { CampaignContext, useCampaign } from "./context.js";
import { Import } from "./import/tab.js";
import { Round } from "./round/tab.js";
import { Doubts } from "./tabs/doubts.js";
import { Estimates } from "./tabs/estimates.js";
import { Events } from "./tabs/events.js";
import { Failures } from "./tabs/failures.js";
import { History } from "./tabs/history.js";
import { Overview } from "./tabs/overview.js";
import { Plan } from "./tabs/plan.js";
import { Rig } from "./tabs/rig.js";
import { Units } from "./tabs/units.js";
import { Headline, headlineOf } from "./verdict.js";

/** @param {ReturnType<typeof useCampaign>} view */
const tabsOf = ({ status, mayLog, countsTrials }) =>
  [
    { at: "", name: "Overview", Tab: Overview },
    { at: "round", name: "Round", Tab: Round, isLeftOut: !mayLog || countsTrials },
    { at: "doubts", name: "Doubts", Tab: Doubts, count: status.open_doubts },
    { at: "failures", name: "Failures", Tab: Failures },
    { at: "units", name: "Units", Tab: Units, isLeftOut: countsTrials },
    { at: "estimates", name: "Estimates", Tab: Estimates },
    { at: "plan", name: "Plan", Tab: Plan },
    { at: "events", name: "Events", Tab: Events },
    { at: "history", name: "History", Tab: History },
    { at: "import", name: "Import", Tab: Import },
    { at: "rig", name: "Rig", Tab: Rig, isLeftOut: !mayLog },
  ].filter((tab) => !tab.isLeftOut);

function Campaign({ at }) {
  const view = useCampaign();
  const { campaign, status } = view;
  const tabs = tabsOf(view);
  const shown = tabs.find((tab) => tab.at === at) ?? tabs[0];
  useTitle(shown.at ? shown.name : headlineOf(status), campaign.name);
  const state = status.archived ? "archived" : status.closed && "closed";
  const about = [capitalised(campaign.terms.demand), campaign.rules[campaign.rule].label, state];
  const entry = (tab) => html`<a key=${tab.at} href=${view.tab(tab.at)}
    aria-current=${tab === shown ? "page" : null}>
    ${tab.name}${tab.count > 0 && html` <span class="count">${tab.count}</span>`}
  </a>`;
  return html`<div class="heading">
      <div>
        <h1 id="name">${campaign.name}</h1>
        <p class="quiet">${joined([...about, `dates in ${BROWSER_ZONE}`], " · ")}</p>
      </div>
      <${Actions} isAtRound=${shown.at === "round"} />
    </div>
    <nav class="tabs" aria-label="This campaign">${tabs.map(entry)}</nav>
    ${shown.at && html`<${Headline} isBrief />`}
    <${shown.Tab} key=${shown.at} />
    <${Dialogs} />`;
}

function Loaded({ id, at }) {
  const path = `/v1/campaigns/${id}`;
  const { data: status, etag: version, error } = useFetch(`${path}/status`, { every: 1000 });
  // An amendment changes the definition, and with it the digest.
  const { data: campaign } = useFetch(status ? path : null, { version: status?.digest });
  if (error instanceof Refusal) return html`<${ErrorPage} message=${error.message} />`;
  if (!status || !campaign) return null;
  return html`<${CampaignContext.Provider} value=${{ path, campaign, status, version }}>
    <${Campaign} at=${at} />
  <//>`;
}

export const Page = ({ parts: [id, at = ""] }) => html`<${Loaded} key=${id} id=${id} at=${at} />`;
