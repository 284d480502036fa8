// Fetches the campaign's named units, to suggest their names in inputs.

import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { useCampaign } from "./context.js";

/**
 * Fetch the named units. Returns undefined until they arrive.
 * @returns {Api["UnitRow"][] | undefined}
 */
export const useUnits = () =>
  useFetch(`${useCampaign().path}/units?limit=1000`).data?.items.filter(({ unit }) => unit);

/** Draw the suggestions for inputs that have `list="unit-names"`. */
export const UnitNames = ({ units }) => html`<datalist id="unit-names">
  ${units?.map(({ unit }) => html`<option value=${unit} />`)}
</datalist>`;
