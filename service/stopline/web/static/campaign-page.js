// One campaign. It polls the status, and reads the rest only when that has changed.

import { call, get } from "./api.js";
import { offerActions } from "./campaign-actions.js";
import { chartOf } from "./campaign-chart.js";
import { estimatesOf } from "./campaign-estimates.js";
import { recordsOf } from "./campaign-records.js";
import { drawPlan, drawRules } from "./campaign-rules.js";
import { drawVerdict } from "./campaign-verdict.js";
import { keepFresh, untilAnswered } from "./live.js";
import { showPage, withSession } from "./session.js";

withSession(async (identity) => {
  const path = `/v1${location.pathname}`;
  const campaign = await untilAnswered(() => get(path));
  const view = { path, campaign, identity, status: null, etag: "" };
  const parts = [chartOf(view), ...recordsOf(view)];
  const estimates = estimatesOf(view);
  drawPlan(campaign);
  offerActions(view);

  await keepFresh(async () => {
    const headers = view.etag ? { "If-None-Match": view.etag } : {};
    const { response, body } = await call(`${path}/status`, { headers });
    if (response.status !== 304) {
      view.status = JSON.parse(await body.text());
      view.etag = response.headers.get("ETag");
      drawVerdict(campaign, view.status);
      drawRules(campaign, view.status);
      showPage();
    }
    await Promise.all(parts.map((part) => part.refresh(view.etag)));
    estimates.refreshInBackground();
  }, 1000);
});
