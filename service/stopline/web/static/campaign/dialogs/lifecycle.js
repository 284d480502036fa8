// An admin's dialogs for the whole campaign: close, reopen, archive, restore and amend.

import { useRef, useState } from "preact/hooks";
import { withQuery } from "../../shared/address.js";
import { post } from "../../shared/api.js";
import { Dialog, finishDialog } from "../../shared/dialog.js";
import { invalid } from "../../shared/errors.js";
import { Field, NoteField } from "../../shared/fields.js";
import { useForm } from "../../shared/form.js";
import { countOf, labelFromName } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import {
  ReportDetailFields,
  SettingFields,
  settingsOf,
  settingValues,
} from "../../shared/settings.js";
import { CATALOGUE, caution, outcomeName } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Effect, effectOf } from "../effect.js";
import { useUnits } from "../unit-names.js";

/**
 * Draw a dialog that posts a note to the campaign's route `act`.
 * @param {Record<string, any>} props
 */
export function ActionDialog({ act, saved, needsNote, children, ...props }) {
  const { path } = useCampaign();
  const form = useForm();
  async function submit() {
    await post(`${path}/${act}`, { note: form.text("note") });
    finishDialog(saved);
  }
  return html`<${Dialog} form=${form} onSubmit=${submit} ...${props}>
    ${children}
    <${NoteField} label=${needsNote ? "Reason" : "Note (optional)"} required=${needsNote} />
  <//>`;
}

/** Say how the campaign will read once it is closed. */
function closingResult({ outcome, cusum }) {
  if (cusum)
    return `Monitoring ends, and the campaign will read as ${outcomeName(outcome, cusum)}.`;
  return outcome === "running"
    ? "No line has been met, so it will read as undecided."
    : `The lot will be finally ${outcome}.`;
}

/** Draw the dialog that closes the campaign. It asks for the details that the report lacks. */
export function Close() {
  const { path, campaign, status, tab } = useCampaign();
  const { provisional, held_by: held } = status;
  const form = useForm();
  const showsReport = useRef(true);
  const [missing] = useState(() =>
    CATALOGUE.required_details.filter((name) => !campaign.definition.details?.[name]),
  );
  const typedDetail = (name) => form.text(`details.${name}`);
  const stillMissing = missing.filter((name) => !typedDetail(name));

  async function close() {
    const staysHere = !showsReport.current;
    showsReport.current = true;
    const given = missing.filter(typedDetail).map((name) => [name, typedDetail(name)]);
    if (given.length) {
      const changes = { details: Object.fromEntries(given) };
      await post(`${path}/amend`, { changes, note: "Given at closing, for the report." });
    }
    await post(`${path}/close`, { note: form.text("note") });
    finishDialog("The campaign is closed.");
    if (!staysHere) location.assign(tab("report"));
  }

  const whyProvisional = held.length
    ? `${countOf(held.length, "doubt")} still ${held.length > 1 ? "hold" : "holds"} the decision`
    : "Some units have not reported up to the decision";
  const detailField = (name) =>
    html`<${Field} name="details.${name}" label=${labelFromName(name)} maxlength="4000" />`;
  const closeOnly = html`<button onClick=${() => {
    showsReport.current = false;
  }}>Close the campaign</button>`;
  return html`<${Dialog} title="Close this campaign?" form=${form} onSubmit=${close}
    verb="Close and show the report" otherButton=${closeOnly}>
    <p class="subject">
      ${closingResult(status)}
    </p>
    ${provisional && caution(`${whyProvisional}. The report's headline will say that it was closed in doubt.`)}
    ${missing.length > 0 && html`<div class="fields two">${missing.map(detailField)}</div>`}
    ${
      stillMissing.length > 0 &&
      caution(
        `The report will print “Not stated” for: ${stillMissing.map(labelFromName).join(", ")}.`,
      )
    }
    <${NoteField} label="Note (optional)" />
    <p class="quiet">After closing, the log cannot change unless an admin reopens the campaign.</p>
  <//>`;
}

export const Reopen =
  () => html`<${ActionDialog} act="reopen" title="Reopen this campaign?" needsNote
  verb="Reopen the campaign" saved="The campaign is open again.">
  <p class="quiet">It takes events again, and its decision may change. The report says so.</p>
<//>`;

export const Archive = () => html`<${ActionDialog} act="archive" title="Archive this campaign?"
  verb="Archive the campaign" saved="The campaign is archived.">
  <p class="quiet">It leaves the list. Nothing is deleted, and it can be restored.</p>
<//>`;

export const Restore = () => html`<${ActionDialog} act="restore" title="Restore this campaign?"
  verb="Restore the campaign" saved="The campaign is back in the list." />`;

/** Return the fields that differ, with null for a cleared one, or undefined if none does. */
function changesBetween(before, after) {
  const pairs = Object.entries(after).map(([name, value]) =>
    name === "details"
      ? [name, changesBetween(before.details, value)]
      : [name, value === before[name] ? undefined : (value ?? null)],
  );
  const changed = pairs.filter(([, value]) => value !== undefined);
  return changed.length ? Object.fromEntries(changed) : undefined;
}

/** Draw the dialog that amends the campaign's settings. */
export function Amend() {
  const { path, campaign, status, unit, countsTrials } = useCampaign();
  const form = useForm(() => settingValues(campaign));
  const [before] = useState(() => settingsOf(form, unit));
  const [shown, setShown] = useState(/** @type {any} */ (null));
  const effect = shown?.values === form.values ? shown.effect : null;
  const running = useUnits()?.filter(({ state }) => state === "running").length ?? 0;
  async function submit() {
    const changes = changesBetween(before, settingsOf(form, unit));
    if (!changes) throw invalid("name", "Nothing has been changed.");
    const send = (query) =>
      post(withQuery(`${path}/amend`, query), { changes, note: form.text("note") }).catch(
        (error) => {
          error.field = error.field?.replace(/^changes\./, "");
          throw error;
        },
      );
    const questions = [
      changes.units != null &&
        changes.units < running &&
        `The log has ${countOf(running, "unit")} on test, which is more than ${changes.units}.`,
    ];
    const next = effect ? null : effectOf(status, await send({ dry_run: true }), questions);
    if (next) return setShown({ values: form.values, effect: next });
    await send({});
    return finishDialog("The campaign is amended.");
  }
  return html`<${Dialog} title="Amend this campaign" form=${form} onSubmit=${submit}
    verb=${effect ? "Confirm and save" : "Save the amendment"}>
    <p class="quiet">The requirement and the rule never change. For another, clone the campaign.</p>
    <${SettingFields} unit=${unit} countsTrials=${countsTrials} isClosed=${status.closed}
      withUnits=${!countsTrials && !campaign.spec} testType=${campaign.test_type} />
    <${ReportDetailFields} open=${status.closed} />
    <${NoteField} label="Reason" required />
    <${Effect} effect=${effect} />
  <//>`;
}
