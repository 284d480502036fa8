// Lists the campaigns for the forms that limit an alert or a token to some of them.

import { useFetch } from "./polling.js";

/** Fetch the campaigns as [id, label] pairs. */
export function useCampaignNames() {
  const { data } = useFetch("/v1/campaigns?limit=1000&sort=name");
  return data?.items.map(({ id, name }) => [id, name === id ? id : `${name} (${id})`]) ?? [];
}
