// Links from a campaign's page to the qualifications that it is in.

import { link, withQuery } from "../shared/address.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";

// More would crowd the campaign's heading.
const MAX_LINKS = 3;

/** Draw " · in NAME" for each qualification that has the campaign. */
export function QualificationLinks({ campaign }) {
  const { data } = useFetch(withQuery("/v1/qualifications", { campaign, limit: MAX_LINKS }));
  return data?.items.map(({ id, name }) => [
    " · in ",
    html`<a href=${link(`/qualifications/${id}`)}>${name}</a>`,
  ]);
}
