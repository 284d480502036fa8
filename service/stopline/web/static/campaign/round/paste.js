// Converts cells pasted from a spreadsheet into values of the round's form.

import { invalid } from "../../shared/errors.js";
import { inputName } from "./rows.js";

/** @typedef {import("./rows.js").Row} Row */

const refuse = (why) => invalid("", `Nothing was pasted. ${why}`);

/** One column goes down from the row at hand. Names may run on into new rows. */
function pasteColumn(cells, part, from, rows, added) {
  const over = from + cells.length - rows.length;
  if (over > 0 && part !== "unit") {
    throw refuse(
      `There are ${cells.length} lines for ${rows.length - from} rows. Paste names too.`,
    );
  }
  const fresh = Array.from({ length: Math.max(over, 0) }, (_, i) => ({ key: `+${added + i}` }));
  const targets = [...rows.slice(from), ...fresh];
  const changes = cells.map((cell, index) => [inputName(part, targets[index]), cell]);
  return { ...Object.fromEntries(changes), added: added + fresh.length };
}

/** Two columns are names and readings, in any order of rows. A name that is new gets a row. */
function pasteByName(lines, rows, values) {
  const changes = { added: values.added };
  const names = lines.map(([name]) => name);
  const isFree = (row) =>
    !row.known && !names.includes(row.name) && !values[inputName("reading", row)];
  const free = rows.filter(isFree);
  lines.forEach(([name, reading], index) => {
    if (!name) throw refuse(`The reading “${reading}” has no name beside it.`);
    if (names.indexOf(name) < index) throw refuse(`“${name}” is there twice.`);
    let row = rows.find((each) => each.name === name);
    if (!row) {
      row = free.shift() ?? { key: `+${changes.added++}` };
      changes[inputName("unit", row)] = name;
    }
    changes[inputName("reading", row)] = reading ?? "";
  });
  return changes;
}

/**
 * The form's changes for `text` pasted into the input `part` of the row at `from`.
 * @param {Row[]} rows
 */
export function changesFromPaste(text, part, from, rows, values) {
  const lines = text.replace(/[\r\n]+$/, "").split(/\r?\n|\r/);
  const cells = lines.map((line) => line.split("\t").map((cell) => cell.trim()));
  const width = Math.max(...cells.map((line) => line.length));
  if (width === 1) return pasteColumn(cells.flat(), part, from, rows, values.added);
  if (width === 2)
    return pasteByName(
      cells.filter((line) => line.some(Boolean)),
      rows,
      values,
    );
  throw refuse("Paste readings alone, or names and readings. A wider sheet goes to Import.");
}
