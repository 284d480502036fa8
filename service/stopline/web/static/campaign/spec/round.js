// The Round tab of a specification test: a row for each lot, with its parts on test and failed.

import { navigate } from "../../shared/address.js";
import { now } from "../../shared/api.js";
import { invalid } from "../../shared/errors.js";
import { DateField, Field, NumberField } from "../../shared/fields.js";
import { Form, Inputs, Problem, Submit } from "../../shared/form.js";
import { amount, countOf, joined, toDateInput } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { BROWSER_DECIMAL, toInputText } from "../../shared/numbers.js";
import { refreshNow } from "../../shared/polling.js";
import { toast } from "../../shared/toast.js";
import { caution, footnote, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { EntryState, useEntry } from "../entry.js";
import { specOf } from "./overview.js";

/** @typedef {{key: string, lot: Api["LotStatus"], offered: Record<string, string>}} Row */

/**
 * Return a row for each lot that reports by read-outs, with the values that it offers. The failures
 * are never offered, so that a lot which was not read is not saved as good.
 * @param {Api["SpecStatus"]} spec
 * @returns {Row[]}
 */
function rowsOf({ lots, units }) {
  const known = lots.filter((lot) => lot.reports).length;
  return lots
    .map((lot, index) => ({
      // Keyed by name, so that a draft stays with its lot when another lot is named meanwhile.
      key: lot.lot ? `lot:${lot.lot}` : `new:${lot.reports ? "" : index - known}`,
      lot,
      offered: {
        age: toInputText(lot.next_readout?.age),
        on_test: toInputText(lot.reports ? lot.on_test : units),
      },
    }))
    .filter(({ lot }) => lot.reports !== "units");
}

const inputName = (row, field) => `${row.key}.${field}`;

/** Return the read-out in a row, or null if nothing is typed in it. */
function readoutOf(row, form, view) {
  const name = (field) => inputName(row, field);
  const isBlank = (field) => form.text(name(field)) === undefined;
  function read(field, options, ifMissing) {
    const isOffered = form.values[name(field)] === undefined && row.offered[field];
    const value = isOffered
      ? { age: row.lot.next_readout?.age, on_test: Number(row.offered.on_test) }[field]
      : form.number(name(field), { ...options, decimal: BROWSER_DECIMAL });
    if (value === undefined) throw invalid(name(field), ifMissing);
    return value;
  }
  if (["age", "on_test", "failures", "mode"].every(isBlank)) return null;
  const lot = row.lot.lot ?? form.text(name("lot"));
  if (!lot && specOf(view).lot_count > 1) throw invalid(name("lot"), "Name the lot.");
  const failures = read("failures", { whole: true }, "Say how many failed: 0 if none did.");
  return {
    type: "readout",
    lot,
    age: read("age", { unit: view.unit }, "Give the lot's time on test."),
    on_test: read("on_test", { whole: true }, "Say how many parts were on test."),
    failures,
    mode: failures ? form.text(name("mode")) : undefined,
  };
}

/** @param {{row: Row, form: import("../../shared/form.js").FormState}} props */
function LotRow({ row, form }) {
  const view = useCampaign();
  const { lot } = row;
  const last = lot.results.at(-1);
  const field = (name, label, more) => html`<${NumberField} name=${inputName(row, name)}
    label=${label} decimal=${BROWSER_DECIMAL}
    value=${form.values[inputName(row, name)] ?? row.offered[name] ?? ""} ...${more} />`;
  const isOnly = specOf(view).lot_count === 1;
  const hasFailures = Number(form.values[inputName(row, "failures")]) > 0;
  return html`<fieldset class="lot-row" aria-label=${lot.label}>
    ${
      lot.reports
        ? html`<p class="lot-name"><strong>${lot.label}</strong>
          ${last && small(`${last.failures}/${last.on_test} at ${amount(last.age, view.unit)}`)}</p>`
        : html`<${Field} name=${inputName(row, "lot")} label=${isOnly ? "Lot (optional)" : "Lot"}
          maxlength="200" placeholder="Its name" />`
    }
    ${field("age", "Age", { unit: view.unit })}
    ${field("on_test", "On test", { whole: true })}
    ${field("failures", "Failed", { whole: true })}
    ${hasFailures && html`<${Field} name=${inputName(row, "mode")} label="Failure mode (optional)" maxlength="200" />`}
  </fieldset>`;
}

/** Return what the user must confirm: parts that have gone missing, and a sample that falls short. */
function questionsAbout(filled, before, after) {
  const missing = filled
    .filter(({ row, event }) => row.lot.reports && event.age > row.lot.age)
    .filter(({ row, event }) => event.on_test < row.lot.on_test)
    .map(
      ({ row: { lot }, event }) =>
        `${lot.label} has ${countOf(lot.on_test - event.on_test, "part")} fewer on test than survived its last read-out.`,
    );
  const known = new Set(before.warnings.map(({ message }) => message));
  const short = after.warnings.filter((w) => w.code === "sample_short" && !known.has(w.message));
  return [...missing, ...short.map(({ message }) => message)];
}

/** Draw the form for one read-out of each lot. */
export function LotRound() {
  const view = useCampaign();
  const entry = useEntry("round", {}, { keepsDraft: true });
  const { form } = entry;
  const spec = specOf(view);
  const rows = rowsOf(spec);
  if (!rows.length)
    return caution("Every lot reports by named parts. Use Log time and Log failure.");

  async function save() {
    const filled = rows
      .map((row) => ({ row, event: readoutOf(row, form, view) }))
      .flatMap(({ row, event }) => (event ? [{ row, event }] : []));
    if (!filled.length) {
      throw invalid(
        inputName(rows[0], "failures"),
        "Say how many failed in each lot that was read: 0 if none did.",
      );
    }
    const at = form.values.at === undefined ? now().toISOString() : form.instant("at");
    function fieldOf(field, refused) {
      const found = [...filled].reverse().find(({ event }) => event.lot === refused.lot);
      return field === "at" || !found ? field : inputName(found.row, field);
    }
    const events = () => filled.map(({ event }) => ({ ...event, at }));
    const questions = (after) => questionsAbout(filled, view.status, after);
    if (!(await entry.save(events, { fieldOf, questions }))) return;
    const failed = filled.reduce((sum, { event }) => sum + event.failures, 0);
    toast(
      `The round is saved: ${joined([countOf(filled.length, "lot"), countOf(failed, "failure")])}`,
    );
    refreshNow();
    navigate(view.tab(""));
  }

  const isUnread = (row) => !form.text(inputName(row, "failures"));
  const isInUse = (row) =>
    row.lot.reports
      ? row.lot.next_readout
      : spec.lot_count === 1 || form.text(inputName(row, "lot"));
  const fillZeros = () =>
    form.set(
      Object.fromEntries(
        rows
          .filter(isUnread)
          .filter(isInUse)
          .map((row) => [inputName(row, "failures"), "0"]),
      ),
    );
  return html`<${Form} class="card round" form=${form} onSubmit=${save} aria-label="Round">
    <${Inputs} isLocked=${entry.isLocked}>
      <div class="fields">
        <${DateField} name="at" label="Read on" value=${form.values.at ?? toDateInput(now()).slice(0, 16)}
          hint=${form.values.at === undefined ? "Now, unless you change it." : "\u00a0"} />
      </div>
      <div id="lot-rows">${rows.map((row) => html`<${LotRow} key=${row.key} row=${row} form=${form} />`)}</div>
      ${footnote("On test includes the parts found failed now. Leave Failed empty for a lot that was not read.")}
      <div class="buttons">
        <button type="button" class="small" onClick=${fillZeros}>No other failures</button>
      </div>
    <//>
    <div class="foot">
      <${Problem} />
      <${EntryState} entry=${entry} />
      <div class="buttons"><${Submit}>${entry.effect ? "Confirm and save" : "Save the round"}<//></div>
    </div>
  <//>`;
}
