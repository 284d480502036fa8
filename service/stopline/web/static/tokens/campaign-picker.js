// Chooses a token's campaigns by searching, because a lab may have thousands.

import { withQuery } from "../shared/address.js";
import { CheckboxGroup, Field } from "../shared/fields.js";
import { useCurrentForm } from "../shared/form.js";
import { countOf } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";

// Few enough to fit in the dialog on a phone.
const MAX_SHOWN = 8;
// The API's limits on a token's campaigns and on the words of a search.
const [MAX_CAMPAIGNS, MAX_WORDS] = [1000, 10];

const labelOf = ({ id, name }) => (name === id ? id : `${name} (${id})`);

/** Draw a search field and its matches. The chosen ids are the form's value `campaigns`. */
export function CampaignPicker() {
  const form = useCurrentForm();
  const chosen = form.values.campaigns;
  const search = form.text("search")?.split(/\s+/).slice(0, MAX_WORDS).join(" ");
  const limit = search ? MAX_CAMPAIGNS : MAX_SHOWN + 1;
  const path = withQuery("/v1/campaigns", { search, sort: "created", order: "desc", limit });
  const { data, path: answered, error } = useFetch(path);
  const matches = data?.items ?? [];
  const setChosen = (ids) => form.set({ campaigns: [...new Set(ids)] });

  function summary() {
    if (error) return error.message;
    if (!data) return "Searching…";
    if (!matches.length) return search ? "No campaign matches." : "There is no campaign yet.";
    if (matches.length <= MAX_SHOWN) return `${countOf(matches.length, "campaign")} found.`;
    return `The newest ${MAX_SHOWN} are shown. Type a part of a name, an id or a customer.`;
  }

  const offersAll = search && answered === path && matches.length > 1;
  const tickAll = html`<button type="button" class="small"
    onClick=${() => setChosen([...chosen, ...matches.map(({ id }) => id)])}>
    Tick all ${matches.length} found
  </button>`;
  const clear = html`<button type="button" class="small" onClick=${() => setChosen([])}>
    Untick all
  </button>`;
  return html`<${Field} name="search" label="Find campaigns" type="search" maxlength="200"
      hint=${summary()} onKeyDown=${(event) => event.key === "Enter" && event.preventDefault()} />
    <${CheckboxGroup} name="campaigns" legend="Its campaigns"
      options=${matches.slice(0, MAX_SHOWN).map((row) => [row.id, labelOf(row)])} />
    <div id="chosen" role="status">
      ${chosen.length ? [`${chosen.length} chosen: `, campaignList(chosen)] : "None chosen."}
    </div>
    <div class="buttons">${offersAll && tickAll}${chosen.length > 0 && clear}</div>`;
}

/** Show campaign ids. A long list is folded. */
export function campaignList(ids) {
  if (ids.length <= MAX_SHOWN) return ids.join(", ");
  return html`<details>
    <summary>${ids.slice(0, 2).join(", ")} and ${ids.length - 2} more</summary>
    ${ids.join(", ")}
  </details>`;
}
