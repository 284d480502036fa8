// The import's options, and the server's advice about them, in the words of the page.

import { Choice, Field } from "../../shared/fields.js";
import { labelFromName } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { CATALOGUE } from "../../shared/widgets.js";

export const OPTIONS = Object.keys(CATALOGUE.import_options);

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
    intervals: "When last good and first bad",
    two_lists: "A failure's time and a survivor's",
    trials: "Passes and failures",
  },
  decimal: { label: "Decimal mark", point: "A point: 1,234.5", comma: "A comma: 1.234,5" },
  date_order: { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" },
  timezone: { label: "Time zone" },
  on_change: {
    label: "What this file is",
    apply: "A correction of the earlier one",
    add: "Other data, to be added",
  },
};

export const labelOf = (name) => WORDS[name]?.label ?? labelFromName(name);

export const choiceOf = (name, value) => WORDS[name]?.[value] ?? value;

export function Option({ name, isAsked }) {
  const { hint, choices } = CATALOGUE.import_options[name];
  const props = { name, label: labelOf(name), hint: WORDS[name]?.hint ?? hint };
  const options = [
    ["", isAsked ? "Choose" : "Detect"],
    ...choices.map((each) => [each, choiceOf(name, each)]),
  ];
  return choices.length
    ? html`<${Choice} options=${options} ...${props} />`
    : html`<${Field} ...${props} />`;
}

const ROLES = new Map(CATALOGUE.roles);
const SETTING = new RegExp(`\\b([Ss]et )?(${OPTIONS.join("|")}|on_change)=([\\w/+:-]*\\w)`, "g");
const ROLE = /\b(set )?columns="(.+?)=(\w+)"/g;

const verbOf = (set) => (set ? set.replace("Set", "Choose").replace("set", "choose") : "");

/** The server advises a program: `set layout=gaps`. A person chooses from a list. */
export const inPageWords = (message) =>
  message
    .replace(/Say what it holds with columns=.+/, "Choose what it holds.")
    .replace(ROLE, (_, set, key, role) => `${verbOf(set)}“${ROLES.get(role)}” for '${key}'`)
    .replace(SETTING, (_, set, name, value) => `${verbOf(set)}“${choiceOf(name, value)}”`);
