// Keeps a page up to date, and says so plainly when it cannot.

import { Outage } from "./api.js";
import { byId, update } from "./dom.js";
import { moment } from "./format.js";

const RETRY_PAUSE = 1000;

let answeredAt = null;

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function showOutage(outage) {
  document.body.classList.toggle("stale", Boolean(outage));
  byId("lost").hidden = !outage;
  if (!outage) return;
  const since = answeredAt && ["This page shows the state of ", moment(answeredAt), ". "];
  update(byId("lost"), `Connection lost. ${outage.message} `, since, "Trying again…");
}

/** The task's result, however many tries that takes. A refusal ends the trying. */
export async function untilAnswered(task) {
  for (;;) {
    try {
      const result = await task();
      answeredAt = new Date().toISOString();
      showOutage(null);
      return result;
    } catch (error) {
      if (!(error instanceof Outage)) throw error;
      showOutage(error);
      await sleep(RETRY_PAUSE);
    }
  }
}

let wake = () => {};

/** Run `refresh` for ever, never two at once, so a slow server is not asked harder. */
export async function keepFresh(refresh, pause) {
  for (;;) {
    const woken = new Promise((resolve) => (wake = resolve));
    await untilAnswered(refresh);
    await Promise.race([woken, sleep(pause)]);
  }
}

export const refreshNow = () => wake();

// Browsers slow the timers of a hidden tab.
document.addEventListener("visibilitychange", refreshNow);
