// Shares the campaign and its status with every component on its page.

import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { link } from "../shared/address.js";
import { timeNameOf } from "../shared/plan.js";
import { useCaller } from "../shared/session.js";

/**
 * `path` is the campaign's in the API. `version` changes whenever the status does.
 * @typedef {{path: string, campaign: Api["CampaignDocument"], status: Api["Status"],
 *   version: string}} View
 */

export const CampaignContext = createContext(/** @type {View} */ (/** @type {unknown} */ (null)));

const hasFailures = ({ type, failures, failed }) =>
  Boolean(type === "failure" || failures || failed);

/** Return the campaign, its status, what the user may do, and `tab`, which gives a tab's URL. */
export function useCampaign() {
  const view = useContext(CampaignContext);
  const { campaign, status } = view;
  const { id, isAdmin, isTechnician, maySend, maySign } = useCaller();
  const mayCorrectOwn = (isAdmin || isTechnician) && !status.closed;
  return {
    ...view,
    unit: campaign.time_unit,
    timeName: timeNameOf(campaign, campaign.definition.weibull_shape),
    isAdmin,
    mayLog: maySend && !status.closed,
    mayCorrect: isAdmin && !status.closed,
    mayCorrectOwn,
    /** Tell whether the user may correct or void this event, or undo this import. */
    mayChange: (row) => mayCorrectOwn && (isAdmin || (row.sent_by === id && !hasFailures(row))),
    maySign: maySign && status.closed,
    countsTrials: campaign.definition.kind === "trials",
    isOnClock: campaign.accrual === "clock",
    groups: Object.keys(campaign.definition.groups ?? {}),
    tab: (name) => link(`/campaigns/${campaign.id}${name && `/${name}`}`),
  };
}
