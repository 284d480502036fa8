// Plots each rule's chance of acceptance and expected length against the lot's true quality.

import { number } from "../../shared/format.js";
import { classes, html } from "../../shared/html.js";

const [WIDTH, HEIGHT] = [400, 236];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, 394, 10, 180];

/** Return about five round axis ticks from 0 to at least `most`. */
function ticksUpTo(most) {
  const magnitude = 10 ** Math.floor(Math.log10(most / 5));
  const step =
    [1, 2, 5].map((m) => m * magnitude).find((each) => each >= most / 5) ?? 10 * magnitude;
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => index * step);
}

const tickLabel = (value) =>
  value < 1e6 ? number(value) : value.toLocaleString("en-US", { notation: "compact" });

const text = (x, y, anchor, words) =>
  html`<text x=${x} y=${y} text-anchor=${anchor}>${words}</text>`;

/** Plot the curve `field` of every rule. The chosen rule is bold, so colour is not needed. */
function Panel({ comparison, chosen, title, field, scale, most }) {
  const { rules, terms } = comparison;
  const ticks = ticksUpTo(most);
  const mtbfs = rules[chosen].curves.mtbf;
  const x = (mtbf) =>
    LEFT + ((RIGHT - LEFT) * Math.log(mtbf / mtbfs[0])) / Math.log(mtbfs.at(-1) / mtbfs[0]);
  const y = (value) => BOTTOM - ((BOTTOM - TOP) * value) / Math.max(...ticks);
  const curve = (name) => html`<polyline class=${classes("curve", name === chosen && "chosen")}
    points=${rules[name].curves[field].map((v, i) => `${x(mtbfs[i])},${y(scale * v)}`).join(" ")} />`;
  const gridLine = (tick) => [
    html`<path class="grid" d="M${LEFT} ${y(tick)}H${RIGHT}" />`,
    text(LEFT - 6, y(tick) + 4, "end", tickLabel(tick)),
  ];
  const guideLine = (name) => {
    const at = x(comparison[`${name}_mtbf`]);
    return [
      html`<path class="guide" d="M${at} ${TOP}V${BOTTOM}" />`,
      text(at, BOTTOM + 16, "middle", terms[`${name}_text`]),
      text(at, BOTTOM + 30, "middle", name),
    ];
  };
  const plot = { x: LEFT, y: TOP - 2, width: RIGHT - LEFT, height: BOTTOM - TOP + 4 };
  const chosenLast = [...Object.keys(rules).filter((name) => name !== chosen), chosen];
  const axis = `The lot's true ${terms.quantity}, better to the right`;
  // A nested svg clips the curves that leave the panel.
  return html`<figure>
    <figcaption>${title}<small>Bold: ${rules[chosen].label}. Thin: the others.</small></figcaption>
    <svg class="curves" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label=${title}>
      ${ticks.map(gridLine)}
      ${["limit", "acceptable"].map(guideLine)}
      ${text((LEFT + RIGHT) / 2, HEIGHT - 6, "middle", axis)}
      <svg ...${plot} viewBox=${Object.values(plot).join(" ")}>${chosenLast.map(curve)}</svg>
    </svg>
  </figure>`;
}

/** Draw both plots side by side. */
export function Curves({ comparison, chosen, timeName }) {
  const { rules, time_unit: unit } = comparison;
  // A rule with no longest test may grow without end, and would flatten the others.
  const times = Object.entries(rules)
    .filter(([name, plan]) => plan.max_time !== null || name === chosen)
    .flatMap(([, plan]) => plan.curves.expected_time);
  const length = `Expected ${timeName}${unit === timeName ? "" : `, ${unit}`}`;
  const both = { comparison, chosen };
  return html`<div id="curves" class="pair">
    <${Panel} ...${both} title="Chance of acceptance, %" field="p_accept" scale=${100} most=${100} />
    <${Panel} ...${both} title=${length} field="expected_time" scale=${1} most=${Math.max(...times)} />
  </div>`;
}
