// Importing takes two steps: a check that shows how the file is read, then the import itself.

import { useRef, useState } from "preact/hooks";
import { Refusal } from "../../shared/errors.js";
import { Choice, Field } from "../../shared/fields.js";
import { Form, Problem, Submit, useForm } from "../../shared/form.js";
import { BROWSER_ZONE } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { refreshNow } from "../../shared/polling.js";
import { toast } from "../../shared/toast.js";
import { useCampaign } from "../context.js";
import { dryRun, likelySource, readBytes, send, sourceWithAnswers } from "./checking.js";
import { Columns } from "./columns.js";
import { importMessage, OPTIONS, Option } from "./options.js";
import { buttonText, Changes, Preview, storedText } from "./preview.js";
import { inputOf, optionsOf, Questions, withAnswered } from "./questions.js";
import { NEW_DATA, SourceChoice, sourceQuery } from "./source.js";

const TIME_OPTIONS = ["layout", "file_time_unit", "failures_found", "repeated_failures"];

/** Return whether two sets of values give the same check. The name of new data does not matter. */
const isSameCheck = (one, other = {}) =>
  Object.keys({ ...one, ...other }).every((key) => key === "new_name" || one[key] === other[key]);

function SheetChoice({ sheets, read, onChoose }) {
  const options = sheets.map(({ name, visible, has_table: hasTable }) => [
    name,
    `${name}${visible ? "" : " (hidden)"}${hasTable ? "" : " (no table)"}`,
  ]);
  return html`<div class="fields two asked">
    <${Choice} name="sheet" label="Sheet" options=${read ? options : [["", "Choose"], ...options]}
      value=${read ?? ""} hint="Import each sheet by itself."
      onInput=${(event) => onChoose(event.currentTarget.value)} />
  </div>`;
}

/** Draw the form. `sources` are the campaign's. */
export function ImportForm({ sources }) {
  const { path, mayCorrectOwn, countsTrials } = useCampaign();
  const form = useForm();
  const { values } = form;
  /** What the last check showed. It has a `reply` if the file was not refused. */
  const [seen, setSeen] = useState(/** @type {any} */ ({}));
  /** Counts the files chosen, so that a late reply about an earlier one is dropped. */
  const turn = useRef(0);
  const checked = isSameCheck(values, seen.values) ? seen.reply : null;
  const sheet = values.sheet || seen.sheet;
  const { asked = [], sheets = [] } = seen;

  /** Make dry runs until the source is chosen or must be asked for. Return the last one. */
  async function dryRuns(bytes) {
    const options = optionsOf(form, seen);
    const run = (query) => dryRun(path, bytes, values, query);
    const runAs = (source) =>
      run({ ...options, ...sourceQuery({ ...values, source }, sheet, sources, mayCorrectOwn) });
    const first = await runAs(values.source);
    if (values.source) return { ...first, source: values.source };
    let source = likelySource(first, sources);
    const earlier = sourceWithAnswers(first.body, sources, values);
    // Another source's answers are used only if the file then proves to be a version of it.
    if (earlier && likelySource(await run(earlier.options), sources) === earlier.name) {
      source = earlier.name;
    }
    const isFinal = !source || (source === NEW_DATA && first.reply);
    return { ...(isFinal ? first : await runAs(source)), source };
  }

  async function check() {
    const began = turn.current;
    const bytes = await readBytes(values, seen.bytes);
    const { reply, refusal, body, source } = await dryRuns(bytes);
    if (began !== turn.current) return;
    const open = body.questions ?? [];
    const chosen = source ? { source } : {};
    form.set(chosen);
    setSeen({
      values: { ...values, ...chosen },
      bytes,
      reply,
      open,
      asked: withAnswered(asked, open, values),
      proposed: body.file?.options ?? body.options,
      columns: body.file?.all_columns ?? body.columns ?? seen.columns,
      sheets: body.file?.sheets ?? body.sheets ?? sheets,
      sheet: body.file?.sheet ?? body.options?.sheet,
      candidates: body.candidates ?? seen.candidates,
      changes: body.changes,
    });
    if (!refusal) return;
    // The zone is offered, not assumed: it is sent only with the next check.
    if (open.some((each) => each.option === "timezone") && !values.timezone) {
      form.set({ timezone: BROWSER_ZONE });
    }
    if (open.length) refusal.field = inputOf(open[0]);
    throw refusal;
  }

  async function store() {
    const bytes = await readBytes(values, seen.bytes);
    // Differences are applied only if the check has shown them.
    const mayApply = mayCorrectOwn && Boolean(checked.changes);
    const query = { ...checked.file.options, ...sourceQuery(values, sheet, sources, mayApply) };
    toast(storedText(await send(path, bytes, values, query)));
    refreshNow();
    // A workbook stays chosen, for its other sheets.
    if (sheets.length > 1) startOver({ file: values.file }, { sheets });
    else startOver({});
  }

  async function submit() {
    try {
      await (checked ? store() : check());
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code === "file_saved_again") form.set({ file: undefined });
      // After a refusal the file must be checked again, unless only the name is at fault.
      if (checked && error.field !== "new_name") setSeen({ ...seen, reply: null });
      error.message = importMessage(error);
      throw error;
    }
  }

  function startOver(given, kept = {}) {
    turn.current += 1;
    form.reset(given);
    setSeen(kept);
  }

  function chooseFile(file) {
    // The answers stay if the same file is chosen again after it was saved.
    const isSameFile = file && !values.file && file.name === seen.values?.file?.name;
    if (isSameFile) startOver({ ...values, file }, { ...seen, bytes: null, reply: null });
    else
      startOver({
        file,
        ...(!seen.values && { source: values.source, new_name: values.new_name }),
      });
  }

  const isElsewhere = (name) =>
    (name === "sheet" && sheets.length > 0) || asked.some((each) => inputOf(each) === name);
  const others = OPTIONS.filter(
    (name) => !isElsewhere(name) && !(countsTrials && TIME_OPTIONS.includes(name)),
  );
  return html`<${Form} id="import" class="card" form=${form} onSubmit=${submit}>
    <h2>Import a sheet</h2>
    <div class="fields two">
      <${Field} name="file" label="File" type="file" value=${values.file ? undefined : ""}
        hint="CSV, Excel, OpenDocument or JSON. Nothing is stored until you confirm."
        onInput=${(event) => chooseFile(event.currentTarget.files[0])} />
      <${Field} as="textarea" class="code" name="cells" label="Or paste cells, with their headings"
        rows="4" wrap="off" spellcheck=${false}
        onInput=${(event) => startOver({ cells: event.currentTarget.value })} />
    </div>
    ${
      sheets.length > 0 &&
      html`<${SheetChoice} sheets=${sheets} read=${sheet}
        onChoose=${(name) => startOver({ file: values.file, sheet: name }, { sheets })} />`
    }
    <${SourceChoice} sources=${sources} candidates=${seen.candidates} sheet=${sheet} />
    ${seen.columns && html`<${Columns} columns=${seen.columns} questions=${seen.open} />`}
    <${Questions} asked=${asked} />
    <details>
      <summary>Options, for what the file does not say</summary>
      <div class="fields">${others.map((name) => html`<${Option} key=${name} name=${name} />`)}</div>
    </details>
    ${seen.changes && values.source === seen.values.source && html`<${Changes} changes=${seen.changes} />`}
    <div id="reading" role="status">${checked && html`<${Preview} reply=${checked} />`}</div>
    <${Problem} />
    <div><${Submit}>${checked ? buttonText(checked) : "Check the file"}<//></div>
  <//>`;
}
