// Importing takes two steps: a dry run that shows how the file is read, then the import itself.

import { address, post } from "./api.js";
import { contentOf } from "./campaign-records.js";
import { byId, el, facts, toast, update } from "./dom.js";
import { WORDS, amount, countOf, moment, number } from "./format.js";
import { clearProblem, invalid, onSubmit } from "./forms.js";
import { refreshNow } from "./live.js";

const LAYOUTS = {
  events: "an event log",
  ages: "failures by each unit's age",
  gaps: "gaps between failures",
  life_table: "items' times and states",
};
const PREVIEW_ROWS = 3;

export function importDialog({ path }) {
  const dialog = byId("import");
  const form = dialog.querySelector("form");
  const button = form.querySelector(".primary");
  let isChecked = false;
  let edits = 0;

  function show(reply) {
    isChecked = Boolean(reply);
    button.textContent = reply ? `Import ${countOf(reply.added, "new event")}` : "Check the file";
    update(byId("reading"), reply && describe(reply));
    if (reply) button.scrollIntoView({ block: "nearest" });
  }

  function startOver() {
    edits += 1;
    show(null);
  }

  onSubmit(form, async ({ file, ...options }) => {
    const limit = Number(form.elements.file.dataset.maxBytes);
    if (file.size > limit) {
      throw invalid("file", `The limit is ${number(limit)} bytes. Import the file in parts.`);
    }
    const [isDryRun, editsBefore] = [!isChecked, edits];
    const doing = isDryRun ? "Reading the file…" : "Importing…";
    update(byId("reading"), el("label", {}, doing, el("progress")));
    try {
      const reply = await post(address(`${path}/import`, { ...options, dry_run: isDryRun }), file);
      if (isDryRun) return show(edits === editsBefore ? reply : null);
      dialog.close();
      toast(`Imported ${countOf(reply.added, "new event")}.`);
      return refreshNow();
    } catch (error) {
      startOver();
      throw error;
    }
  });
  form.addEventListener("input", startOver);

  return () => {
    form.reset();
    clearProblem(form);
    startOver();
    dialog.showModal();
  };
}

function describe({ file, time_unit: unit, ...status }) {
  const columns = Object.entries(file.columns).map(([role, name]) => `“${name}” as ${role}`);
  const words = Object.entries(file.words).map(([word, meaning]) => `“${word}” as ${meaning}`);
  const sample = (event) =>
    el(
      "div",
      {},
      [WORDS.events[event.type], event.unit, contentOf(event, unit)].filter(Boolean).join(", "),
      event.at && [", ", moment(event.at)],
    );
  const counts = [file.rows, file.failures, file.units];
  const totals = `${amount(status.operating_time, unit)}, ${countOf(status.failures, "failure")}`;
  return [
    el(
      "dl",
      { class: "facts" },
      facts([
        ["Read as", `${LAYOUTS[file.layout]} (${file.format})`],
        ["Holds", ["row", "failure", "unit"].map((noun, i) => countOf(counts[i], noun)).join(", ")],
        ["Columns", columns.join(", ")],
        ["Ignored columns", file.ignored_columns.join(", ")],
        ["Words", words.join(", ")],
        ["Dates", [file.date_order, file.timezone].filter(Boolean).join(", ")],
        ["First events", file.preview.slice(0, PREVIEW_ROWS).map(sample)],
        ["Stored already", status.duplicates > 0 && countOf(status.duplicates, "event")],
        ["New totals", totals],
        ["Decision then", status.explanation],
      ]),
    ),
    file.notes.map((note) => el("p", { class: "caution" }, note)),
  ];
}
