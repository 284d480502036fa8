// The server's questions about a file: their inputs, and the options that the answers give.

import { Choice } from "../../shared/fields.js";
import { joined } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { caution } from "../../shared/widgets.js";
import { roleInput } from "./columns.js";
import { OPTIONS, Option } from "./options.js";

const WORD_MEANINGS = {
  failure_words: "A failure",
  end_words: "An end with no failure",
  start_words: "A start",
  ignore_words: "Nothing: leave its rows out",
};

const isAboutWord = ({ option }) => option in WORD_MEANINGS;

/** Return the name of the input that answers a question. */
export function inputOf(question) {
  if (isAboutWord(question)) return `word ${question.params.value}`;
  return question.option === "columns" ? roleInput(question.column ?? "") : question.option;
}

/** Return the open questions, after the answered ones, whose inputs stay so that they can change. */
export function withAnswered(earlier, open, values) {
  const isAnswered = (each) => values[inputOf(each)] && each.option !== "other_columns";
  const isOpen = (each) => open.some((other) => inputOf(other) === inputOf(each));
  return [...earlier.filter((each) => isAnswered(each) && !isOpen(each)), ...open];
}

/** Return the import's options for the form's values, and for what the last check showed. */
export function optionsOf({ values, text }, { columns = [], asked = [], open = [], proposed }) {
  // Confirming the totals accepts every guess, so it counts only when nothing else is open.
  const isConfirmed = values.other_columns && open.every((each) => values[inputOf(each)]);
  const options = isConfirmed ? { ...proposed } : {};
  for (const name of OPTIONS) options[name] = text(name) ?? options[name];
  for (const question of asked.filter(isAboutWord)) {
    const list = values[inputOf(question)];
    const words = options[list]?.split(",") ?? [];
    if (list) options[list] = joined([...new Set([...words, question.params.value])], ",");
  }
  const chosen = columns.map(({ key }) => [key, values[roleInput(key)]]).filter(([, role]) => role);
  const roles = { ...JSON.parse(options.columns ?? "{}"), ...Object.fromEntries(chosen) };
  return Object.keys(roles).length ? { ...options, columns: JSON.stringify(roles) } : options;
}

/** Draw the input for the questions that share it. */
function Answer({ questions }) {
  const [first] = questions;
  const [name, hint] = [inputOf(first), questions.map((each) => each.cause).join(" ")];
  if (isAboutWord(first)) {
    const meanings = first.choices.map((each) => [each, WORD_MEANINGS[each]]);
    return html`<${Choice} name=${name} label="What “${first.params.value}” means" hint=${hint}
      options=${[["", "Choose"], ...meanings]} />`;
  }
  if (first.option === "other_columns") {
    const answers = [
      ["", "Choose, or change the roles above"],
      ["ignore", "Yes, read it as shown"],
    ];
    return html`<${Choice} name=${name} label="Are the roles right?" hint=${hint} options=${answers} />`;
  }
  return first.option === "columns"
    ? caution(`${hint} Choose the roles above.`)
    : html`<${Option} name=${name} asked=${hint} />`;
}

/** Draw the questions, except those about one column or the sheet, which have their own inputs. */
export function Questions({ asked }) {
  const here = asked.filter(
    ({ option, column }) => option !== "sheet" && !(option === "columns" && column),
  );
  const answer = (name) =>
    html`<${Answer} key=${name} questions=${here.filter((each) => inputOf(each) === name)} />`;
  const inputs = [...new Set(here.map(inputOf))];
  return here.length ? html`<div class="fields two asked">${inputs.map(answer)}</div>` : null;
}
