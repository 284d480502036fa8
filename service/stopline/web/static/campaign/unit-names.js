// Fetches the campaign's units, and suggests their names in inputs.

import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { useCampaign } from "./context.js";

// Twenty requests. A campaign with more units is fed by rigs and imports, not by hand.
const MAX_UNITS_FETCHED = 20_000;

/**
 * Fetch all units, including the unnamed one, and again when `version` changes.
 * @returns {{items: Api["UnitRow"][], next_cursor: string | null} | undefined}
 */
export const useUnitList = (version) =>
  useFetch(`${useCampaign().path}/units?limit=1000`, {
    version,
    needsMore: (items) => items.length < MAX_UNITS_FETCHED,
  }).data;

/** Fetch the named units. Returns undefined until they arrive. */
export const useUnits = () => useUnitList()?.items.filter(({ unit }) => unit);

/** Draw the suggestions for inputs that have `list="unit-names"`. */
export const UnitNames = ({ units }) => html`<datalist id="unit-names">
  ${units?.map(({ unit }) => html`<option value=${unit} />`)}
</datalist>`;
