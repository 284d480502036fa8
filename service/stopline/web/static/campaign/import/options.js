// The import's options and its errors, in the words of the page.

import { Choice, Field } from "../../shared/fields.js";
import { labelFromName } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { CATALOGUE } from "../../shared/widgets.js";

/** The options that are typed or chosen directly. The page sets `other_columns` itself. */
export const OPTIONS = Object.keys(CATALOGUE.import_options).filter(
  (name) => name !== "other_columns",
);

// An option or a choice that is not here is shown under the server's name for it.
const WORDS = {
  layout: {
    label: "A row is",
    hint: "",
    events: "An event",
    ages: "A failure or an end, at a unit's age",
    gaps: "The time between two failures",
    life_table: "Items, with their time and state",
    summary: "Time run, and any failures in it",
    wide: "A round, with a column for each unit",
    readouts: "A read-out of the whole lot",
    inspected_once: "A group that was inspected once",
    intervals: "When last good and first bad",
    two_lists: "A failure's time and a survivor's",
    trials: "Passes and failures",
  },
  decimal: { label: "Decimal mark", point: "A point: 1,234.5", comma: "A comma: 1.234,5" },
  date_order: { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" },
  timezone: { label: "Time zone" },
  encoding: { hint: "Such as utf-8 or cp1252." },
  file_time_unit: { label: "Unit of the file's times" },
  blank_units: {
    label: "A row with no unit",
    hint: "",
    above: "Belongs to the unit above",
    unnamed: "Belongs to no named unit",
  },
  unit_spelling: {
    label: "Names of one unit",
    hint: "",
    exact: "Only names that are equal",
    any_case: "Also A1 and a 1",
    loose: "Also A1 and A-01",
  },
  repeated_failures: {
    label: "A unit listed as failed again",
    hint: "",
    once: "Is the same failure",
    each: "Has failed again",
  },
  failures_found: {
    label: "Failures happened",
    hint: "",
    yes: "Some time before the read-out",
    no: "At the time given",
  },
};

export const labelOf = (name) => WORDS[name]?.label ?? labelFromName(name);

export const choiceOf = (name, value) => WORDS[name]?.[value] ?? value;

/**
 * Draw the input for an option. `asked` is the cause of a question about it, if there is one.
 * @param {{name: string, asked?: string}} props
 */
export function Option({ name, asked }) {
  const { hint, choices } = CATALOGUE.import_options[name];
  const props = { name, label: labelOf(name), hint: asked ?? WORDS[name]?.hint ?? hint };
  const options = [
    ["", asked ? "Choose" : "Detect"],
    ...choices.map((each) => [each, choiceOf(name, each)]),
  ];
  return choices.length
    ? html`<${Choice} options=${options} ...${props} />`
    : html`<${Field} ...${props} />`;
}

// By error code, for the refusals whose own message names an option.
const MESSAGES = {
  counts_disagree: ({ row }) =>
    `Row ${row}: the counts do not add up. Correct them, or change “A row is” in the options.`,
  role_not_in_layout: ({ row, heading, value }) =>
    `${row ? `Row ${row}: the` : "The"} column “${heading ?? value}” cannot have this role in ` +
    "this kind of table. Change its role, or “A row is” in the options.",
  unknown_timezone: ({ value }) =>
    `“${value}” is not a time zone. Give a name such as Europe/Paris, or an offset such as -05:00.`,
  word_listed_twice: ({ value }) => `“${value}” has two meanings in the options. Remove one.`,
  file_changed: () => "Only an admin can apply these differences.",
  source_unclear: () => "Choose whether this is new data or a newer version.",
};

/** Return the page's message for a refusal of an import. Questions are shown at their inputs. */
export function importMessage({ code, params, problem: { questions }, message }) {
  if (!questions?.length) return MESSAGES[code]?.(params) ?? message;
  const asked = questions.length > 1 ? `${questions.length} questions` : "question";
  return `Answer the ${asked} above, or correct the file. Then check it again.`;
}
