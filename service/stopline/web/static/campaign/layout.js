// What a campaign's page consists of, by the kind of campaign: its tabs, and its logging buttons.
// To give a new kind its own overview, round or tabs, add a layout here and name it in `layoutOf`.

import { LogFailure, LogTime, LogTrials } from "./dialogs/log.js";
import { Import } from "./import/tab.js";
import { Logbook } from "./logbook.js";
import { Acknowledge } from "./monitoring/acknowledge.js";
import { Alarms } from "./monitoring/alarms.js";
import { MonitoringOverview } from "./monitoring/overview.js";
import { MonitoringPlan } from "./monitoring/plan.js";
import { Modes } from "./review/modes.js";
import { Review } from "./review/tab.js";
import { Round } from "./round/tab.js";
import { Signatures } from "./signatures.js";
import { SpecEstimates } from "./spec/estimates.js";
import { SpecOverview } from "./spec/overview.js";
import { LotRound } from "./spec/round.js";
import { Doubts } from "./tabs/doubts.js";
import { Estimates } from "./tabs/estimates.js";
import { Events } from "./tabs/events.js";
import { Failures } from "./tabs/failures.js";
import { History } from "./tabs/history.js";
import { Overview } from "./tabs/overview.js";
import { Periods } from "./tabs/periods.js";
import { Plan } from "./tabs/plan.js";
import { Rig } from "./tabs/rig.js";
import { Units } from "./tabs/units.js";

/**
 * A tab shows its `sections` one below the other. Each section has an address of its own,
 * `/campaigns/{id}/{key}`, which opens its tab with that section first.
 * @typedef {{name: string, sections: Record<string, Function>, needsLogging?: boolean}} Tab
 */

/**
 * `logButtons` are [label, dialog] pairs. A tab that is null is left out. `about` is the line under
 * the name, if it is not the requirement and the rule. `afterDecision` is the [label, dialog] of
 * an admin's button, in a campaign that goes on after a decision.
 * @typedef {{tabs: Record<string, Tab | null>, logButtons: [string, Function][], about?: string,
 *   afterDecision?: [string, Function]}} Layout
 */

const FAILURE_SECTIONS = { review: Review, modes: Modes, failures: Failures };

/** @type {Layout} */
const TIMED = {
  tabs: {
    overview: {
      name: "Overview",
      sections: { overview: Overview, doubts: Doubts, signatures: Signatures },
    },
    round: { name: "Round", sections: { round: Round }, needsLogging: true },
    failures: { name: "Failures and units", sections: { ...FAILURE_SECTIONS, units: Units } },
    estimates: {
      name: "Estimates and plan",
      sections: { estimates: Estimates, periods: Periods, plan: Plan },
    },
    log: { name: "Log", sections: { events: Events, logbook: Logbook, history: History } },
    import: { name: "Import and rigs", sections: { import: Import, rig: Rig } },
  },
  logButtons: [
    ["Log time", LogTime],
    ["Log failure", LogFailure],
  ],
};

/** @type {Layout} */
const TRIALS = {
  tabs: {
    ...TIMED.tabs,
    round: null,
    failures: { name: "Failures", sections: FAILURE_SECTIONS },
  },
  logButtons: [["Log trials", LogTrials]],
};

/**
 * Return the layout of a specification test. Only one with named parts offers to log for a part.
 * @param {Api["SpecStatus"]} spec
 * @returns {Layout}
 */
function specLayout({ lots, summary }, isOnClock) {
  const { overview, round, failures } = /** @type {Record<string, Tab>} */ (TIMED.tabs);
  const byName = lots.filter(({ reports }) => isOnClock || reports === "units").length;
  const { units, ...withoutUnits } = failures.sections;
  return {
    tabs: {
      ...TIMED.tabs,
      overview: { ...overview, sections: { ...overview.sections, overview: SpecOverview } },
      round: byName === lots.length ? round : { ...round, sections: { round: LotRound } },
      failures: byName ? failures : { name: "Failures", sections: withoutUnits },
      estimates: { name: "Estimates and plan", sections: { estimates: SpecEstimates } },
    },
    logButtons: byName ? TIMED.logButtons : [],
    about: summary,
  };
}

/**
 * Return the layout of a monitored campaign, from that of a test with the same kind of log.
 * @param {Layout} layout
 * @param {Api["CampaignDocument"]} campaign
 * @returns {Layout}
 */
function monitoringLayout({ tabs, logButtons }, { terms }) {
  const { overview, ...below } = /** @type {Tab} */ (tabs.overview).sections;
  const sections = { overview: MonitoringOverview, alarms: Alarms, ...below };
  return {
    tabs: {
      ...tabs,
      overview: { name: "Overview", sections },
      estimates: { name: "Periods and plan", sections: { periods: Periods, plan: MonitoringPlan } },
    },
    logButtons,
    about: `Monitoring for a change from ${terms.acceptable_text} to ${terms.limit_text}`,
    afterDecision: ["Acknowledge the alarm", Acknowledge],
  };
}

/**
 * Return the layout for this kind of campaign.
 * @param {Api["CampaignDocument"]} campaign
 * @param {Api["Status"]} status
 */
export function layoutOf(campaign, { spec, cusum }) {
  const { definition } = campaign;
  if (spec) return specLayout(spec, definition.accrual === "clock");
  const layout = definition.kind === "trials" ? TRIALS : TIMED;
  return cusum ? monitoringLayout(layout, campaign) : layout;
}
