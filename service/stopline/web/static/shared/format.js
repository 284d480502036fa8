// Formats numbers, dates and names for display. Numbers match those in the server's messages.

// From here on a count of days is hard to picture, so years are shown.
const MAX_DAYS_SHOWN = 1000;

export const NONE = "—";

const digits = (value, options) =>
  value.toLocaleString("en-US", {
    ...options,
    notation: value >= 1e12 || (value > 0 && value < 1e-4) ? "scientific" : "standard",
  });

/** Format a number with 5 significant digits below 100, and 2 decimals from there on. */
export const number = (value) =>
  digits(value, value < 100 ? { maximumSignificantDigits: 5 } : { maximumFractionDigits: 2 });

/** Format a value with its unit, or return `missing` if there is no value. */
export function amount(value, unit, missing = NONE) {
  if (value == null) return missing;
  return `${number(value)}\u00a0${value === 1 && unit === "trials" ? "trial" : unit}`;
}

const rounded = (value, unit) =>
  Number((unit === "trials" ? Math.round(value) : value).toPrecision(3));

const MILLIONS = new Intl.NumberFormat("en-US", {
  notation: "compact",
  compactDisplay: "long",
  maximumSignificantDigits: 3,
});

/**
 * Format an amount as people say it: "36.5 h", "1,213 h", "4.58 million h". With `Math.ceil` as
 * `round` it is never less than the value, as the time still to run must be.
 */
export function spoken(value, unit, round = Math.round) {
  if (value == null) return NONE;
  const magnitude = Math.floor(Math.log10(value));
  const isLarge = value >= 1e6 && value < 1e15;
  const step = value < 100 || isLarge ? 10 ** (magnitude - 2) : 1;
  // toPrecision removes the binary error that would push an exact value over a step.
  const near = value && round(Number((value / step).toPrecision(12))) * step;
  return isLarge
    ? `${MILLIONS.format(near)}\u00a0${unit}`
    : amount(Number(near.toPrecision(15)), unit);
}

/** Format a forecast or an estimate with its unit, to 3 significant digits. */
export const roughly = (value, unit) => spoken(value && rounded(value, unit), unit);

/** Format like `roughly`, but never round above `most`, the maximum shown beside it. */
export const expectedAmount = (value, most, unit) =>
  spoken(Math.min(rounded(value, unit), most ?? Infinity), unit);

/** Format a probability in whole percent. Only a certainty reads as 0 % or 100 %. */
export function chance(value) {
  if (value == null) return NONE;
  if (value > 0 && value < 0.01) return "under 1\u00a0%";
  return value > 0.99 && value < 1 ? "over 99\u00a0%" : `${Math.round(100 * value)}\u00a0%`;
}

/** Format a fraction as a percentage with 3 significant digits. */
export const percent = (value) => `${digits(100 * value, { maximumSignificantDigits: 3 })}\u00a0%`;

export const countOf = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Turn an API name into a label: `report_number` becomes "Report number". */
export const labelFromName = (name) => capitalised(name.replaceAll("_", " "));

/** Join the parts that are not empty. */
export const joined = (parts, between = ", ") => parts.filter(Boolean).join(between);

/** Compare names in natural order: A2 before A10. */
export const compareNames = new Intl.Collator("en", { numeric: true }).compare;

export const BROWSER_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

let displayZone = BROWSER_ZONE;

/** Set the time zone in which dates are shown and typed. With no zone, it is the browser's. */
export function setDisplayZone(zone) {
  displayZone = zone ?? BROWSER_ZONE;
}

/** Return a function that gives a zone's date format. Formats are slow to make, so it keeps them. */
function dateFormats(options) {
  const byZone = new Map();
  return (timeZone) => {
    if (!byZone.has(timeZone)) {
      byZone.set(timeZone, new Intl.DateTimeFormat("en-GB", { ...options, timeZone }));
    }
    return byZone.get(timeZone);
  };
}

const DATE = { day: "numeric", month: "short", year: "numeric" };
const TIME = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
const dateFormat = dateFormats(DATE);
const dateTimeFormat = dateFormats({ ...DATE, ...TIME });
const inputFormat = dateFormats({
  ...DATE,
  ...TIME,
  month: "2-digit",
  day: "2-digit",
  second: "2-digit",
});

export const formatDate = (instant) => dateFormat(displayZone).format(new Date(instant));

export const formatDateTime = (instant) => dateTimeFormat(displayZone).format(new Date(instant));

/** Describe the time between `from` and `instant`, in days or years. */
export function timeUntil(instant, from) {
  const days = (Date.parse(instant) - from) / 86_400_000;
  if (days >= MAX_DAYS_SHOWN) return countOf(Number((days / 365.25).toPrecision(2)), "year");
  return days < 1 ? "under a day" : countOf(Math.round(days), "day");
}

/** Convert an instant to the value of a date field: the time in `zone`, to the second. */
export function toDateInput(instant, zone = displayZone) {
  if (instant == null || instant === "") return "";
  const parts = inputFormat(zone).formatToParts(new Date(instant));
  const { year, month, day, hour, minute, second } = Object.fromEntries(
    parts.map(({ type, value }) => [type, value]),
  );
  const seconds = second === "00" ? "" : `:${second}`;
  return `${year.padStart(4, "0")}-${month}-${day}T${hour}:${minute}${seconds}`;
}

/** Convert the value of a date field, a time in `zone`, to an ISO 8601 instant. */
export function fromDateInput(text, zone = displayZone) {
  const asIfUtc = Date.parse(`${text}Z`);
  const offsetAt = (instant) => Date.parse(`${toDateInput(instant, zone)}Z`) - instant;
  // The first estimate may lie on the other side of a clock change, so the offset is taken twice.
  return new Date(asIfUtc - offsetAt(asIfUtc - offsetAt(asIfUtc))).toISOString();
}
