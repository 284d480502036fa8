// Numbers, dates and decisions as people read them. Numbers match the server's sentences.

import { byId, el } from "./dom.js";

export const WORDS = JSON.parse(byId("words").textContent);
export const NONE = "—";

const digits = (value, options) =>
  value.toLocaleString("en-US", {
    ...options,
    notation: value >= 1e12 || (value > 0 && value < 1e-4) ? "scientific" : "standard",
  });

export const number = (value) =>
  digits(value, value < 100 ? { maximumSignificantDigits: 5 } : { maximumFractionDigits: 2 });

export const amount = (value, unit, missing = NONE) =>
  value == null ? missing : `${number(value)}\u00a0${unit}`;

/** For a forecast or an estimate, whose further digits would claim too much. */
export const roughly = (value, unit) => amount(value && Number(value.toPrecision(3)), unit);

/** Rounded like `roughly`, but never to more than the worst case shown beside it. */
export const expected = (value, most, unit) =>
  amount(Math.min(Number(value.toPrecision(3)), most ?? Infinity), unit);

/** Rounded outwards, by `floor` or `ceil`, so that a bound never claims more than was shown. */
export const bound = (value, roundingMode, unit) =>
  value ? `${digits(value, { maximumSignificantDigits: 4, roundingMode })}\u00a0${unit}` : NONE;

export function chance(value) {
  if (value == null) return NONE;
  if (value > 0 && value < 0.01) return "under 1\u00a0%";
  return value > 0.99 && value < 1 ? "over 99\u00a0%" : `${Math.round(100 * value)}\u00a0%`;
}

export const risk = (value) => `${digits(100 * value, { maximumSignificantDigits: 3 })}\u00a0%`;

export const countOf = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

const DATE = { day: "numeric", month: "short", year: "numeric" };
const CLOCK = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };

export const ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const day = (instant) => new Date(instant).toLocaleDateString("en-GB", DATE);

export const clock = (instant) =>
  new Date(instant).toLocaleTimeString("en-GB", { ...CLOCK, timeZoneName: "short" });

/** In the browser's time zone, with the exact instant as a tooltip. */
export function moment(instant) {
  if (instant == null) return NONE;
  const text = new Date(instant).toLocaleString("en-GB", { ...DATE, ...CLOCK });
  return el("time", { datetime: instant, title: instant }, text);
}

const STANDINGS = {
  accept: "Accepted",
  reject: "Rejected",
  continue: "Continue",
  undecided: "Undecided",
};

export const standingOf = (decision, closed) =>
  closed && decision === "continue" ? "undecided" : decision;

/** A decision by word and by shape, so that no one needs its colour. */
export function badge({ decision, provisional }, closed, governs = true) {
  const standing = standingOf(decision, closed);
  if (!governs && decision !== "continue") {
    return el("span", { class: `badge aside ${standing}` }, `Would ${decision}`);
  }
  const text = provisional ? `Provisional ${decision}` : STANDINGS[standing];
  return el("span", { class: `badge ${standing}${provisional ? " provisional" : ""}` }, text);
}
