// The entry point. Draws the header and banners of every page, and picks the page for the address.

import { render } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { currentAddress, followLink, link } from "./shared/address.js";
import { needsSignIn } from "./shared/api.js";
import { Refusal } from "./shared/errors.js";
import { classes, html } from "./shared/html.js";
import { connectionLost, useFetch } from "./shared/polling.js";
import { CallerContext, SignIn, signOut } from "./shared/session.js";
import { Toast } from "./shared/toast.js";
import { ErrorPage, timestamp } from "./shared/widgets.js";

// The first token changes who the user is. `refreshNow` makes the page ask at once.
const IDENTITY_CHECK = 60_000;

/** The pages, by the first part of the path. A page's scripts load when it is first shown. */
const PAGES = {
  "": { load: () => import("./list/page.js"), name: "Campaigns" },
  new: { load: () => import("./new/page.js"), name: "Plan a test" },
  alerts: { load: () => import("./alerts/page.js"), name: "Alerts", forAdmins: true },
  tokens: { load: () => import("./tokens/page.js"), name: "Tokens", forAdmins: true },
  campaigns: { load: () => import("./campaign/page.js") },
  qualifications: { load: () => import("./qualifications/page.js") },
};

/** Load a page's scripts, then show it. */
function LazyPage({ page, parts }) {
  const [loaded, setLoaded] = useState(/** @type {any} */ (null));
  useLayoutEffect(() => {
    const failed = () =>
      html`<${ErrorPage} message="Its scripts did not load. Reload the page." />`;
    page.load().then(setLoaded, () => setLoaded({ Page: failed }));
  }, [page]);
  return loaded && html`<${loaded.Page} parts=${parts} />`;
}

function Masthead({ caller, section }) {
  const visiblePages = Object.entries(PAGES).filter(
    ([, page]) => "name" in page && (!("forAdmins" in page) || caller?.role === "admin"),
  );
  const pageLink = ([path, { name }]) =>
    html`<a href=${link(`/${path}`)} aria-current=${path === section ? "page" : null}>${name}</a>`;
  return html`<header class="masthead">
    <a class="brand" href=${link("/")}>
      <img src=${link("/static/icon.svg")} alt="" width="24" height="24" />Stopline
    </a>
    <nav aria-label="Pages">${visiblePages.map(/** @type {any} */ (pageLink))}</nav>
    ${
      caller?.local_mode === false &&
      html`<span class="buttons">
      <span id="who" class="quiet">${caller.name} (${caller.role})</span>
      <button class="small" onClick=${signOut}>Sign out</button>
    </span>`
    }
  </header>`;
}

const OutageBanner = ({ message, since }) => html`<p id="lost" role="alert">
  Connection lost. ${message} ${since && ["This page shows the state of ", timestamp(since), ". "]}
  Trying again…
</p>`;

function App() {
  const [, section, ...parts] = currentAddress.useValue().path.split("/");
  const [isSignedOut, outage] = [needsSignIn.useValue(), connectionLost.useValue()];
  const { data, error } = useFetch("/v1/whoami", { every: IDENTITY_CHECK });
  const caller = isSignedOut ? null : data;
  function content() {
    if (isSignedOut) return html`<${SignIn} />`;
    if (error instanceof Refusal) return html`<${ErrorPage} message=${error.message} />`;
    const page = PAGES[section];
    if (caller && page.forAdmins && caller.role !== "admin") {
      return html`<${ErrorPage} message="This page needs an admin token." />`;
    }
    return caller && html`<${LazyPage} key=${section} page=${page} parts=${parts} />`;
  }
  return html`<${CallerContext.Provider} value=${caller}>
    <a class="skip" href="#content">Skip to the content</a>
    <${Masthead} caller=${caller} section=${section} />
    ${outage && html`<${OutageBanner} ...${outage} />`}
    <main id="content" class=${classes(outage && "stale")}>${content()}</main>
    <${Toast} />
  <//>`;
}

document.body.addEventListener("click", followLink);
render(html`<${App} />`, document.body);
