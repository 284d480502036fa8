// An admin's dialogs that create and amend a qualification.

import { useState } from "preact/hooks";
import { link, navigate, withQuery } from "../shared/address.js";
import { post, randomHex } from "../shared/api.js";
import { closeDialog, Dialog, finishDialog } from "../shared/dialog.js";
import { invalid, Refusal } from "../shared/errors.js";
import { Field, NoteField } from "../shared/fields.js";
import { useCurrentForm, useForm } from "../shared/form.js";
import { countOf } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { ReportDetailFields } from "../shared/settings.js";
import { CATALOGUE, caution } from "../shared/widgets.js";
import { resultBadge } from "./results.js";

// Each row costs the server a status. The search finds the others.
const CAMPAIGNS_OFFERED = 30;
// Leaves room for the random suffix in an id that stays easy to type.
const MAX_SLUG_LENGTH = 40;
const DETAILS = Object.keys(CATALOGUE.details);

/** Draw a checkbox for each campaign. The form's `chosen` holds the ticked rows, in order. */
function CampaignPicker({ present }) {
  const { values, set, setProblem } = useCurrentForm();
  const search = values.search ?? "";
  const query = { search, sort: "created", order: "desc", limit: CAMPAIGNS_OFFERED };
  const { data, error } = useFetch(withQuery("/v1/campaigns", query));
  const found = data?.items ?? [];
  const isAmong = (rows, { id }) => rows.some((row) => row.id === id);
  // Rows keep their places when they are ticked. A ticked one that the search hides goes last.
  const offered = [...present, ...found, ...values.chosen].filter(
    (row, index, all) => !isAmong(all.slice(0, index), row),
  );
  function toggle(row, isTicked) {
    const others = values.chosen.filter(({ id }) => id !== row.id);
    set({ chosen: isTicked ? [...others, row] : others });
    setProblem(null);
  }
  const checkbox = (row) => html`<label key=${row.id} class="pick">
    <input type="checkbox" checked=${isAmong(values.chosen, row)}
      onChange=${(event) => toggle(row, event.currentTarget.checked)} />
    <span>${row.name}${row.name !== row.id && html`<small>${row.id}</small>`}</span>
    ${resultBadge(row)}
  </label>`;
  return html`<${Field} name="search" label="Find a campaign" maxlength="200" wide
      onKeyDown=${(event) => event.key === "Enter" && event.preventDefault()} />
    <fieldset class="campaign-picker">
      <legend>Tests that must all pass (${values.chosen.length} ticked)</legend>
      <div>${offered.map(checkbox)}</div>
      ${error && caution(error.message)}
      ${data && !found.length && html`<p class="quiet">No campaign is found.</p>`}
      ${data?.next_cursor && html`<p class="quiet">These are the newest. Search for others.</p>`}
    </fieldset>`;
}

const QualificationFields = ({ present }) => html`
  <${Field} name="name" label="Name" required maxlength="200" placeholder="e.g. LDO-7 regulator" wide />
  <${CampaignPicker} present=${present} />
  <${ReportDetailFields} />`;

/** Convert the form to the API's fields. Campaigns in `present` keep their order, and come first. */
function fieldsOf(form, present) {
  const chosen = form.values.chosen.map(({ id }) => id);
  if (!form.text("name")) throw invalid("name", "Give the qualification a name.");
  if (!chosen.length) throw invalid("search", "Tick at least one test.");
  const kept = present.map(({ id }) => id).filter((id) => chosen.includes(id));
  return {
    name: form.text("name"),
    details: Object.fromEntries(DETAILS.map((key) => [key, form.text(`details.${key}`) ?? null])),
    campaigns: [...new Set([...kept, ...chosen])],
  };
}

const slug = (name) =>
  (name.toLowerCase().match(/[a-z0-9]+/g) ?? ["qualification"]).join("-").slice(0, MAX_SLUG_LENGTH);

/** Draw the dialog that creates a qualification, and opens its page. */
export function NewQualification() {
  const form = useForm({ chosen: [] });
  // The id stays the same from one attempt to the next, so that a retry makes no second one.
  const [suffix] = useState(() => randomHex(2));
  async function submit() {
    const fields = fieldsOf(form, []);
    const id = `${slug(fields.name)}-${suffix}`;
    await post("/v1/qualifications", { id, ...fields });
    closeDialog();
    navigate(link(`/qualifications/${id}`));
  }
  return html`<${Dialog} title="New qualification" verb="Create the qualification" form=${form}
    onSubmit=${submit}>
    <p class="quiet">A qualification is a set of tests that a product must all pass, with one report.</p>
    <${QualificationFields} present=${[]} />
  <//>`;
}

/** Draw the dialog that changes a qualification, as it was when the dialog opened. */
export function AmendQualification({ qualification: { id, name, details, campaigns, digest } }) {
  const typedDetails = DETAILS.map((key) => [`details.${key}`, details[key]]);
  const form = useForm({ name, chosen: campaigns, ...Object.fromEntries(typedDetails) });
  const removed = campaigns.filter((row) => !form.values.chosen.some((each) => each.id === row.id));
  async function submit() {
    const fields = fieldsOf(form, campaigns);
    // Without a name of its own the id is shown, which must not be saved as a new name.
    const changes = { ...fields, name: fields.name === name ? undefined : fields.name };
    const body = { changes, note: form.text("note") ?? "", digest };
    try {
      const amended = await post(`/v1/qualifications/${id}/amend`, body);
      finishDialog(amended.digest === digest ? "Nothing was changed." : "The amendment is saved.");
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      error.field = error.field?.replace(/^changes\./, "");
      if (error.code !== "record_changed") throw error;
      throw invalid("name", "Somebody else has just amended it. Cancel, and open this again.");
    }
  }
  return html`<${Dialog} title="Amend this qualification" verb="Save the amendment" form=${form}
    onSubmit=${submit}>
    <${QualificationFields} present=${campaigns} />
    ${
      removed.length > 0 &&
      caution(
        `This removes ${countOf(removed.length, "test")}. ` +
          "The report always lists a removed test, with its result and your reason.",
      )
    }
    <${NoteField} label="Reason" required />
  <//>`;
}
