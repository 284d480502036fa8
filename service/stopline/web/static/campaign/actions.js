// The buttons at the top of a campaign's page.

import { useLayoutEffect, useRef } from "preact/hooks";
import { link } from "../shared/address.js";
import { call } from "../shared/api.js";
import { dialogOpener } from "../shared/dialog.js";
import { classes, html } from "../shared/html.js";
import { runWithToast, toast } from "../shared/toast.js";
import { useCampaign } from "./context.js";
import { Amend, Archive, Close, Reopen, Restore } from "./dialogs/lifecycle.js";
import { AddNote } from "./logbook.js";
import { Sign } from "./signatures.js";

/** Download a file. It uses fetch, because a plain link cannot carry the token. */
function saveFile(path, name) {
  toast("Preparing the file…");
  return runWithToast(async () => {
    const href = URL.createObjectURL((await call(path, { timeout: null })).body);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }, "");
}

function Menu({ name, children }) {
  const menu = useRef(/** @type {any} */ (null));
  function close() {
    menu.current.open = false;
    menu.current.firstChild.focus();
  }
  useLayoutEffect(() => {
    const closeIfOutside = ({ target }) => {
      if (!menu.current.contains(target)) menu.current.open = false;
    };
    document.addEventListener("click", closeIfOutside);
    return () => document.removeEventListener("click", closeIfOutside);
  }, []);
  return html`<details class="menu" ref=${menu} onKeyDown=${({ key }) => key === "Escape" && close()}>
    <summary class="button">${name}</summary>
    <div onClickCapture=${close}>${children}</div>
  </details>`;
}

/** Draw the buttons that suit the campaign's state and the user's role. */
export function Actions({ logButtons, afterDecision, offersRound }) {
  const { path, campaign, status, isAdmin, mayLog, maySign, tab } = useCampaign();
  const button = (words, dialog, kind) =>
    html`<button class=${kind} onClick=${dialogOpener(dialog)}>${words}</button>`;
  const download = (words, part, name) => html`<button
    onClick=${() => saveFile(`${path}/${part}`, `${campaign.id}-${name}`)}>${words}</button>`;
  const isDecided = status.outcome !== "running" && !status.provisional && !afterDecision;
  const resume = isAdmin && !status.closed && status.decided_at && afterDecision;
  const close =
    isAdmin && !status.closed && button("Close campaign", Close, isDecided && "primary");
  const logging = [
    offersRound &&
      !isDecided &&
      html`<a class=${classes("button", !resume && "primary")} href=${tab("round")}>Enter a round</a>`,
    // The only way to log is the main thing to do on the page.
    logButtons.map(([words, dialog]) =>
      button(words, dialog, logButtons.length === 1 && !isDecided && !resume && "primary"),
    ),
    button("Add note", AddNote),
  ];
  const afterClosing = status.archived
    ? button("Restore", Restore)
    : [button("Reopen", Reopen), button("Archive", Archive)];
  return html`<div class="buttons">
    ${isDecided && close}
    ${resume && button(resume[0], resume[1], "primary")}
    ${mayLog && logging}
    ${maySign && button("Sign", Sign)}
    <a class="button" href=${tab("report")} target="_blank">Report</a>
    <${Menu} name="More">
      ${download("Download report", "report", "report.html")}
      ${download("Download events (CSV)", "events.csv", "events.csv")}
      ${download("Download the whole record", "archive", "record.zip")}
      ${
        isAdmin && [
          button("Amend", Amend),
          html`<a class="button" href=${link("/new", { from: campaign.id })}>Clone</a>`,
          status.closed ? afterClosing : !isDecided && close,
        ]
      }
    <//>
  </div>`;
}
