// Fetches a report with the user's token and shows it. A plain link to the API could not carry the
// token.

import { render } from "preact";
import { currentAddress, withQuery } from "../shared/address.js";
import { call } from "../shared/api.js";
import { isRequestError, Refusal } from "../shared/errors.js";
import { html } from "../shared/html.js";
import { SignIn } from "../shared/session.js";
import { ErrorPage } from "../shared/widgets.js";

const { path, query } = currentAddress.get();

document.title = "Report · Stopline";
render(html`<main><p class="quiet" role="status">Writing the report…</p></main>`, document.body);
try {
  const asked = withQuery(`/v1${path}`, Object.fromEntries(query));
  const { body } = await call(asked, { timeout: null });
  const report = new DOMParser().parseFromString(await body.text(), "text/html");
  // This page's own policy stays in force. The report's would refuse the tab's icon.
  report.querySelector("meta[http-equiv]")?.remove();
  report.head.append(...document.querySelectorAll("link[rel=icon]"));
  document.documentElement.replaceWith(report.documentElement);
} catch (error) {
  if (!isRequestError(error)) throw error;
  const isSignedOut = error instanceof Refusal && error.status === 401;
  const why = isSignedOut ? html`<${SignIn} />` : html`<${ErrorPage} message=${error.message} />`;
  render(html`<main>${why}</main>`, document.body);
}
