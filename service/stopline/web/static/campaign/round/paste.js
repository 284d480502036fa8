// Converts cells pasted from a spreadsheet into values of the round's form.

import { invalid } from "../../shared/errors.js";
import { AmbiguousNumber, tryNumber } from "../../shared/numbers.js";
import { inputName } from "./rows.js";

/** @typedef {import("./rows.js").Row} Row */

const refuse = (why) => invalid("", `Nothing was pasted. ${why}`);

const addedRows = (rows) => rows.filter(({ isAdded }) => isAdded).length;

function isNumber(text) {
  const { value, error } = tryNumber(text, { unit: "h" });
  return value !== undefined || error instanceof AmbiguousNumber;
}

/** Fill the columns `parts` downward from the row `from`. Names may run on into new rows. */
function pasteDownward(lines, parts, from, rows) {
  const extra = Math.max(from + lines.length - rows.length, 0);
  if (extra && parts[0] !== "unit") {
    throw refuse(
      `There are ${lines.length} lines for ${rows.length - from} rows. Paste names too.`,
    );
  }
  const newRows = Array.from({ length: extra }, (_, i) => ({ key: `+${addedRows(rows) + i}` }));
  const targets = [...rows.slice(from), ...newRows];
  const changes = lines.flatMap((cells, index) =>
    parts.map((part, column) => [inputName(part, targets[index]), cells[column] ?? ""]),
  );
  return { ...Object.fromEntries(changes), added: addedRows(rows) + extra };
}

/** Fill in lines of a name and a reading, in any order. A new name gets a row. */
function pasteByName(lines, rows, values) {
  const changes = { added: addedRows(rows) };
  const names = lines.map(([name]) => name);
  const isFree = (row) =>
    !row.known && !names.includes(row.name) && !values[inputName("reading", row)];
  const free = rows.filter(isFree);
  lines.forEach(([name, reading], index) => {
    if (!name) throw refuse(`The reading “${reading}” has no name beside it.`);
    let row = rows.find((each) => each.name === name);
    if (!row && isNumber(name)) {
      throw refuse(
        `“${name}” is a number, and no unit has that name. Paste the readings alone. If your ` +
          "units have numbers as names, first paste those alone into the Unit column.",
      );
    }
    if (names.indexOf(name) < index) throw refuse(`“${name}” is there twice.`);
    if (!row) {
      row = free.shift() ?? { key: `+${changes.added++}` };
      changes[inputName("unit", row)] = name;
    }
    changes[inputName("reading", row)] = reading ?? "";
  });
  return changes;
}

/**
 * Return the form's changes for `text` pasted into the input `part` of the row at index `from`.
 * @param {Row[]} rows
 */
export function changesFromPaste(text, part, from, rows, values) {
  const lines = text
    .replace(/[\r\n]+$/, "")
    .split(/\r?\n|\r/)
    .map((line) => line.split("\t").map((cell) => cell.trim()));
  const width = Math.max(...lines.map((cells) => cells.length));
  if (width === 1) return pasteDownward(lines, [part], from, rows);
  if (width > 2) throw refuse("Paste readings alone, or names and readings. Import a wider sheet.");
  if (part === "start" && lines.every(([first]) => !first || isNumber(first))) {
    return pasteDownward(lines, ["start", "reading"], from, rows);
  }
  return pasteByName(
    lines.filter((cells) => cells.some(Boolean)),
    rows,
    values,
  );
}
