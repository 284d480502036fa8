// Shows the server's chart, drawn for the width at hand.

import { address, text } from "./api.js";
import { governingFirst } from "./campaign-rules.js";
import { byId, el, update } from "./dom.js";
import { WORDS } from "./format.js";
import { refreshNow } from "./live.js";

const [NARROWEST, WIDEST, WIDTH_STEP] = [280, 2400, 10];

export function chartOf({ path, campaign }) {
  const [holder, picker] = [byId("chart"), byId("chart-rule")];
  const option = (name) =>
    el("option", { value: name }, WORDS.rules[name], name !== campaign.rule && " (to compare)");
  update(picker, governingFirst(campaign).map(option));
  picker.addEventListener("change", refreshNow);

  // A wall screen has larger type, so its chart is drawn narrower and then scaled up.
  function width() {
    const zoom = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
    const steps = Math.floor(holder.clientWidth / zoom / WIDTH_STEP);
    return Math.min(Math.max(steps * WIDTH_STEP, NARROWEST), WIDEST);
  }

  let shown = null;
  return {
    async refresh(version) {
      const asked = address(`${path}/chart.svg`, { width: width(), rule: picker.value });
      if (shown === `${version} ${asked}`) return;
      const drawing = new DOMParser().parseFromString(await text(asked), "image/svg+xml");
      holder.replaceChildren(drawing.documentElement);
      shown = `${version} ${asked}`;
    },
  };
}
