// The planner's curves against the true MTBF. The chosen rule is told by weight, not by colour.

import { el, svg, update } from "./dom.js";
import { WORDS, number } from "./format.js";

const [WIDTH, HEIGHT] = [400, 236];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, 394, 10, 180];

export function drawCurves(holder, comparison, chosen) {
  // The censored rule's time grows without end, and would flatten the others.
  const times = Object.entries(comparison.rules)
    .filter(([name]) => name !== "censored" || name === chosen)
    .flatMap(([, plan]) => plan.curves.expected_time);
  const time = `Expected operating time, ${comparison.time_unit}`;
  update(
    holder,
    panel(comparison, chosen, "Chance of acceptance, %", "p_accept", 100, ticksUpTo(100)),
    panel(comparison, chosen, time, "expected_time", 1, ticksUpTo(Math.max(...times))),
  );
}

function ticksUpTo(most) {
  const magnitude = 10 ** Math.floor(Math.log10(most / 5));
  const step = [1, 2, 5, 10].map((m) => m * magnitude).find((each) => each >= most / 5);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => index * step);
}

const short = (value) =>
  value < 1e6 ? number(value) : value.toLocaleString("en-US", { notation: "compact" });

const text = (x, y, anchor, words) => svg("text", { x, y, "text-anchor": anchor }, words);

function panel(comparison, chosen, title, field, scale, ticks) {
  const { rules, time_unit: unit } = comparison;
  const mtbfs = rules[chosen].curves.mtbf;
  const x = (mtbf) =>
    LEFT + ((RIGHT - LEFT) * Math.log(mtbf / mtbfs[0])) / Math.log(mtbfs.at(-1) / mtbfs[0]);
  const y = (value) => BOTTOM - ((BOTTOM - TOP) * value) / ticks.at(-1);
  const curve = (name) =>
    svg("polyline", {
      class: name === chosen ? "curve chosen" : "curve",
      points: rules[name].curves[field].map((v, i) => `${x(mtbfs[i])},${y(scale * v)}`).join(" "),
    });
  const across = (tick) => [
    svg("path", { class: "grid", d: `M${LEFT} ${y(tick)}H${RIGHT}` }),
    text(LEFT - 6, y(tick) + 4, "end", short(tick)),
  ];
  const upright = (name) => {
    const mtbf = comparison[`${name}_mtbf`];
    return [
      svg("path", { class: "guide", d: `M${x(mtbf)} ${TOP}V${BOTTOM}` }),
      text(x(mtbf), BOTTOM + 16, "middle", short(mtbf)),
      text(x(mtbf), BOTTOM + 30, "middle", name),
    ];
  };
  const plot = { x: LEFT, y: TOP - 2, width: RIGHT - LEFT, height: BOTTOM - TOP + 4 };
  const chosenLast = [...Object.keys(rules).filter((name) => name !== chosen), chosen];
  return el(
    "figure",
    {},
    el("figcaption", {}, title, el("small", {}, `Bold: ${WORDS.rules[chosen]}. Thin: the others.`)),
    svg(
      "svg",
      { class: "curves", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
      ticks.map(across),
      ["limit", "acceptable"].map(upright),
      text((LEFT + RIGHT) / 2, HEIGHT - 6, "middle", `True MTBF, ${unit} (log scale)`),
      // A nested svg clips the curves that leave the panel.
      svg("svg", { ...plot, viewBox: Object.values(plot).join(" ") }, chosenLast.map(curve)),
    ),
  );
}
