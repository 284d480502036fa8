// A campaign's page. It polls the status, and fetches other data only when the status changes.

import { useLayoutEffect } from "preact/hooks";
import { QualificationLinks } from "../qualifications/links.js";
import { useTitle } from "../shared/address.js";
import { Dialogs } from "../shared/dialog.js";
import { Refusal } from "../shared/errors.js";
import { BROWSER_ZONE, capitalised, joined, setDisplayZone } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { ErrorPage } from "../shared/widgets.js";
import { Actions } from "./actions.js";
import { CampaignContext, useCampaign } from "./context.js";
import { layoutOf } from "./layout.js";
import { Headline, headlineOf } from "./verdict.js";

const zoneOf = ({ definition }) => definition.time_zone ?? BROWSER_ZONE;

const counter = (count, title) =>
  count > 0 && html` <span class="count" title=${title}>${count}</span>`;

/** Draw the heading, the tabs, and the tab that has the section `asked` (else the overview). */
function Campaign({ asked }) {
  const { campaign, status, mayLog, tab: addressOf } = useCampaign();
  const layout = layoutOf(campaign, status);
  const tabs = Object.values(layout.tabs).flatMap((tab) =>
    tab && (mayLog || !tab.needsLogging) ? [tab] : [],
  );
  const shown = tabs.find((tab) => Object.hasOwn(tab.sections, asked)) ?? tabs[0];
  const isOverview = shown === layout.tabs.overview;
  useTitle(isOverview ? headlineOf(status) : shown.name, campaign.name);

  const state = status.archived ? "archived" : status.closed && "closed";
  const about = [
    layout.about ??
      `${capitalised(campaign.terms.demand)} · ${campaign.rules[campaign.rule].label}`,
    state,
    `dates in ${zoneOf(campaign)}`,
  ];
  const tabLink = (tab, index) => html`<a key=${tab.name}
    href=${addressOf(index ? Object.keys(tab.sections)[0] : "")}
    aria-current=${tab === shown ? "page" : null}>
    ${tab.name}${index === 0 && counter(status.open_doubts, "Open doubts")}${
      tab === layout.tabs.failures && counter(status.pending_failures, "Failures that await review")
    }
  </a>`;
  const sections = Object.entries(shown.sections).sort(
    ([a], [b]) => Number(b === asked) - Number(a === asked),
  );
  return html`<div class="heading">
      <div>
        <h1 id="name">${campaign.name}</h1>
        <p class="quiet">${joined(about, " · ")}<${QualificationLinks} campaign=${campaign.id} /></p>
      </div>
      <${Actions} logButtons=${layout.logButtons} afterDecision=${layout.afterDecision}
        offersRound=${Boolean(layout.tabs.round) && shown !== layout.tabs.round} />
    </div>
    <nav class="tabs" aria-label="This campaign">${tabs.map(tabLink)}</nav>
    ${!isOverview && html`<${Headline} isBrief />`}
    ${sections.map(([key, Section]) => html`<${Section} key=${key} />`)}
    <${Dialogs} />`;
}

/** Fetch the campaign and its status, and share them with the components below. */
function Loaded({ id, asked }) {
  const path = `/v1/campaigns/${id}`;
  const { data: status, etag: version, error } = useFetch(`${path}/status`, { every: 1000 });
  // An amendment changes the definition, and with it the digest.
  const { data: campaign } = useFetch(status ? path : null, { version: status?.digest });
  useLayoutEffect(() => () => setDisplayZone(null), []);
  if (error instanceof Refusal) return html`<${ErrorPage} message=${error.message} />`;
  if (!status || !campaign) return null;
  setDisplayZone(zoneOf(campaign));
  return html`<${CampaignContext.Provider} value=${{ path, campaign, status, version }}>
    <${Campaign} asked=${asked} />
  <//>`;
}

export const Page = ({ parts: [id, asked = ""] }) =>
  html`<${Loaded} key=${id} id=${id} asked=${asked} />`;
