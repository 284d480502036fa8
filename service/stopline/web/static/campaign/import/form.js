// Importing takes two steps: a dry run that shows how the file is read, then the import itself.

import { useRef, useState } from "preact/hooks";
import { withQuery } from "../../shared/address.js";
import { post } from "../../shared/api.js";
import { invalid, Refusal } from "../../shared/errors.js";
import { Choice, Field } from "../../shared/fields.js";
import { Form, Problem, Submit, useForm } from "../../shared/form.js";
import { BROWSER_ZONE, countOf, number } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { refreshNow } from "../../shared/polling.js";
import { toast } from "../../shared/toast.js";
import { CATALOGUE } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Columns, chosenRoles, withQuestions } from "./columns.js";
import { choiceOf, inPageWords, labelOf, OPTIONS, Option } from "./options.js";
import { Changes, Preview } from "./preview.js";

function bodyOf({ file, cells }) {
  if (!file && !cells?.trim()) throw invalid("file", "Choose a file, or paste some cells.");
  const body = file ?? new Blob([cells]);
  if (body.size <= CATALOGUE.max_file_bytes) return body;
  throw invalid(
    "file",
    `The limit is ${number(CATALOGUE.max_file_bytes)} bytes. Import it in parts.`,
  );
}

export function ImportForm() {
  const { path, isAdmin, countsTrials } = useCampaign();
  const form = useForm();
  const { values } = form;
  /** What the last dry run showed: `columns`, `changes`, and its `reply` if it was not refused. */
  const [seen, setSeen] = useState(/** @type {any} */ ({}));
  /** The options that a refusal has asked for, which come out from among the rest. */
  const [asked, setAsked] = useState(/** @type {string[]} */ ([]));
  const source = useRef(0);
  const checked = seen.values === values ? seen.reply : null;

  async function check(body, query) {
    const began = source.current;
    const show = (found) => began === source.current && setSeen({ values, ...found });
    try {
      const reply = await post(withQuery(`${path}/import`, { ...query, dry_run: true }), body);
      show({ reply, columns: reply.file.all_columns, changes: reply.changes });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (began !== source.current) return;
      const { columns = seen.columns, changes } = error.problem;
      show({ columns: withQuestions(columns, error), changes });
      if (OPTIONS.includes(error.field)) setAsked([...new Set([...asked, error.field])]);
      error.message = inPageWords(error.message);
      // Offered, not assumed: it is sent only with the next check.
      if (error.field === "timezone" && !values.timezone) {
        form.set({ timezone: BROWSER_ZONE });
        error.message += " Your own zone is filled in: if it is right, check again.";
      }
      throw error;
    }
  }

  async function submit() {
    const query = {
      ...Object.fromEntries(OPTIONS.map((name) => [name, form.text(name)])),
      columns: chosenRoles(seen.columns, values),
      on_change: values.on_change,
      file_name: values.file?.name ?? "Pasted cells",
    };
    if (!checked) return check(bodyOf(values), query);
    const reply = await post(withQuery(`${path}/import`, query), bodyOf(values));
    toast(`Imported: ${reply.summary}`);
    refreshNow();
    return startOver({});
  }

  function startOver(given) {
    source.current += 1;
    form.reset(given);
    setSeen({});
    setAsked([]);
  }

  const option = (name) =>
    html`<${Option} key=${name} name=${name} isAsked=${asked.includes(name)} />`;
  const isForTime = (name) => ["layout", "file_time_unit"].includes(name);
  const others = OPTIONS.filter(
    (name) => !asked.includes(name) && !(countsTrials && isForTime(name)),
  );
  const meanings = [...(isAdmin ? ["apply"] : []), "add"].map((each) => [
    each,
    choiceOf("on_change", each),
  ]);
  const verb =
    values.on_change === "apply"
      ? "Apply the differences"
      : `Import ${countOf(checked?.added ?? 0, "new event")}`;
  return html`<${Form} id="import" class="card" form=${form} onSubmit=${submit}>
    <h2>Import a sheet</h2>
    <div class="fields two">
      <${Field} name="file" label="File" type="file" value=${values.file ? undefined : ""}
        hint="CSV, Excel, OpenDocument or JSON. Nothing is stored until you confirm."
        onInput=${(event) => startOver({ file: event.currentTarget.files[0] })} />
      <${Field} as="textarea" class="code" name="cells" label="Or paste cells, with their headings"
        rows="4" wrap="off" spellcheck=${false}
        onInput=${(event) => startOver({ cells: event.currentTarget.value })} />
    </div>
    ${seen.columns && html`<${Columns} columns=${seen.columns} />`}
    <details>
      <summary>Options, for what the file does not say</summary>
      <div class="fields">${others.map(option)}</div>
    </details>
    ${asked.length > 0 && html`<div class="fields two asked">${asked.map(option)}</div>`}
    ${seen.changes && html`<${Changes} changes=${seen.changes} />`}
    ${
      (seen.changes || values.on_change) &&
      html`<div class="fields two asked">
      <${Choice} name="on_change" label=${labelOf("on_change")}
        options=${[["", "Choose"], ...meanings]}
        hint=${!isAdmin && "Applying differences takes an admin."} />
    </div>`
    }
    <div id="reading" role="status">${checked && html`<${Preview} reply=${checked} />`}</div>
    <${Problem} />
    <div><${Submit}>${checked ? verb : "Check the file"}<//></div>
  <//>`;
}
