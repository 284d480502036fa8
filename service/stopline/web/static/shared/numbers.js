// Parses typed numbers as the import parses a cell: 1234.5, 1,234.5, 12,5, 1 234,5, 36:30, 90 min.
// Ambiguous text is refused. A test checks that this file and the import give the same answers.

/** The text is not a valid number. */
export class UnreadableNumber extends Error {}

/** The text could mean two numbers, as 1,234 can. */
export class AmbiguousNumber extends UnreadableNumber {}

const SECONDS = new Map([
  ["s", 1],
  ["min", 60],
  ["h", 3600],
  ["d", 86_400],
]);

/** Return the seconds in a time unit, or undefined for another unit, such as cycles. */
export const secondsIn = (unit) => SECONDS.get(unit);

/** Return a parser for numbers with this decimal mark and these thousands separators. */
function numberParser(mark, groupers) {
  const whole = `(\\d+|[1-9]\\d{0,2}([${groupers}]\\d{3})+)`;
  const pattern = new RegExp(`^[-+]?(${whole}([${mark}]\\d*)?|[${mark}]\\d+)(e[-+]?\\d+)?$`, "i");
  const plain = (text) => text.replace(new RegExp(`[${groupers}]`, "g"), "").replace(",", ".");
  return (text) => (pattern.test(text) ? Number(plain(text)) : null);
}

const [withPoint, withComma] = [numberParser(".", ", '’"), numberParser(",", ". '’")];

// Someone whose language writes 1.234 for a thousand may mean that here too.
const browserUsesPoint = (1.5).toLocaleString(navigator.language).includes(".");

/**
 * The `decimal` option for a field that holds a contract's figure. A browser whose language writes
 * 10,000 for ten thousand reads it so. A reading from a rig is never guessed in this way.
 */
export const BROWSER_DECIMAL = browserUsesPoint ? "point" : undefined;

function plainNumber(text, decimal) {
  const [point, comma] = [withPoint(text), withComma(text)];
  if (point === null || comma === null || point === comma) return point ?? comma;
  if (decimal) return decimal === "comma" ? comma : point;
  if (browserUsesPoint && !text.includes(",")) return point;
  const [whole, fraction] = [text.replace(/[.,]/, ""), text.replace(",", ".")];
  throw new AmbiguousNumber(
    `“${text}” can be read two ways. Write ${whole}, or ${fraction}${browserUsesPoint ? "" : "0"}.`,
  );
}

/** Parse h:mm or h:mm:ss into `unit`. Returns null for other text. */
function clockTime(text, unit) {
  const parts = /^(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/.exec(text);
  const size = secondsIn(unit);
  if (!parts || !size) return null;
  const [, hours, minutes, seconds] = parts;
  if (seconds === undefined && unit !== "h") {
    const advice = `Write ${text}:00 for hours and minutes, or 0:${text} for minutes and seconds.`;
    throw new UnreadableNumber(`“${text}” can be read two ways. ${advice}`);
  }
  return (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds ?? 0)) / size;
}

/**
 * Parse a number followed by a unit, such as "90 min", into `unit`. Returns null for other text.
 */
function withUnit(text, unit, decimal) {
  const numberBefore = (name) =>
    text.endsWith(name) ? plainNumber(text.slice(0, -name.length).trim(), decimal) : null;
  const size = secondsIn(unit);
  if (!size) return unit ? numberBefore(unit) : null;
  for (const [name, seconds] of SECONDS) {
    const value = numberBefore(name);
    if (value !== null) return name === unit ? value : (value * seconds) / size;
  }
  return null;
}

/**
 * Parse typed text as a number in `unit`. Returns undefined for a blank, and throws
 * `UnreadableNumber`. `decimal`, "point" or "comma", says how to read text such as 1,234.
 * @param {string} typed
 * @param {{unit?: string, decimal?: string, whole?: boolean, signed?: boolean}} [options]
 */
export function readNumber(typed, { unit, decimal, whole = false, signed = false } = {}) {
  const text = typed.normalize("NFKC").replace("−", "-").trim();
  if (!text) return undefined;
  const value =
    plainNumber(text, decimal) ?? clockTime(text, unit) ?? withUnit(text, unit, decimal);
  if (value === null || !Number.isFinite(value)) {
    const example = whole ? "25" : `1250.5${unit === "h" ? " or 36:30" : ""}`;
    throw new UnreadableNumber(`“${text}” is not a number. Write it as in ${example}.`);
  }
  if (value < 0 && !signed) throw new UnreadableNumber(`“${text}” is below zero.`);
  if (whole && !Number.isInteger(value))
    throw new UnreadableNumber(`“${text}” is not a whole number.`);
  return value;
}

/**
 * Parse like `readNumber`, but return the error instead of throwing it.
 * @returns {{value?: number, error?: UnreadableNumber}}
 */
export function tryNumber(typed, options) {
  try {
    return { value: readNumber(typed, options) };
  } catch (error) {
    if (error instanceof UnreadableNumber) return { error };
    throw error;
  }
}

/** Format a number for an input, so that it parses to the same value in every language. */
export function toInputText(value) {
  const text = value == null ? "" : String(value);
  return tryNumber(text, { signed: true }).error ? `${text}0` : text;
}

// Rounded, because 99.9 / 100 is not 0.999 in binary.
const scaled = (value, factor) =>
  value == null ? undefined : Number((value * factor).toPrecision(14));

export const fromPercent = (percent) => scaled(percent, 0.01);

export const toPercent = (fraction) => scaled(fraction, 100);
