// The choice between new data and a newer version of a source.

import { invalid } from "../../shared/errors.js";
import { Choice, Field } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { joined } from "../../shared/format.js";
import { html } from "../../shared/html.js";

// A source's name is never blank, so a space cannot be one.
export const NEW_DATA = " ";

const MAX_NAME_LENGTH = 200;

export const fileNameOf = ({ file }) => (file?.name ?? "Pasted cells").slice(0, MAX_NAME_LENGTH);

/** Return an unused name for a new source, made from the file's name and the sheet's. */
function defaultName(values, sheet, sources) {
  const stem = joined([fileNameOf(values), sheet]).slice(0, MAX_NAME_LENGTH - 10);
  let name = stem;
  for (let n = 2; sources.some((each) => each.name === name); n += 1) name = `${stem} (${n})`;
  return name;
}

/** Return the query parameters that name the file's source. With no choice yet, there are none. */
export function sourceQuery(values, sheet, sources, mayApply) {
  if (!values.source) return {};
  if (values.source !== NEW_DATA) {
    return { source: values.source, on_change: mayApply ? "apply" : undefined };
  }
  const name = values.new_name?.trim() || defaultName(values, sheet, sources);
  if (sources.some((each) => each.name === name)) {
    throw invalid(
      "new_name",
      `“${name}” exists. Use another name, or choose a newer version of it.`,
    );
  }
  return { source: name, on_change: "add" };
}

/** Draw the choice. The sources that have most in common with the file come first. */
export function SourceChoice({ sources, candidates = [], sheet }) {
  const { values } = useCurrentForm();
  const names = new Set([...candidates.map((each) => each.source), ...sources.map((s) => s.name)]);
  const options = [
    ...(values.source || !names.size ? [] : [["", "Choose, or let the check find out"]]),
    [NEW_DATA, "New data"],
    ...[...names].map((name) => [name, `A newer version of “${name}”`]),
  ];
  const isNew = values.source ? values.source === NEW_DATA : !names.size;
  return html`<div class="fields two asked">
    <${Choice} name="source" label="What this file is" options=${options}
      hint="A newer version keeps the earlier answers." />
    ${
      isNew &&
      html`<${Field} name="new_name" label="Name for this data (optional)" maxlength=${MAX_NAME_LENGTH}
        placeholder=${defaultName(values, sheet, sources)} hint="Such as the rig or the chamber." />`
    }
  </div>`;
}
