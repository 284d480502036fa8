// Small components that several pages use.

import { useRef } from "preact/hooks";
import { link } from "./address.js";
import { formatDateTime, NONE } from "./format.js";
import { classes, html } from "./html.js";
import { toast } from "./toast.js";

/** The names and choices that the server embeds in the page. See `web/pages.py`. */
export const CATALOGUE = JSON.parse(document.getElementById("catalogue")?.textContent ?? "{}");

export const small = (...content) => html`<small>${content}</small>`;

export const alarm = (text) => html`<span class="alarm">${text}</span>`;

export const tag = (text) => html`<span class="tag">${text}</span>`;

export const quoted = (note) => note && html`<q>${note}</q>`;

export const caution = (text) => html`<p class="caution">${text}</p>`;

export const footnote = (text) => html`<p class="footnote">${text}</p>`;

/** Show an instant as a date and time, with the exact value as a tooltip. */
export const timestamp = (instant) =>
  instant
    ? html`<time datetime=${instant} title=${instant}>${formatDateTime(instant)}</time>`
    : NONE;

/** Draw a list of [term, value] pairs. A pair with no value is left out. */
export const Facts = ({ pairs, ...attributes }) => html`<dl class="facts" ...${attributes}>
  ${pairs
    .filter((pair) => pair && (pair[1] || pair[1] === 0))
    .map(([term, value]) => html`<div key=${term}><dt>${term}</dt><dd>${value}</dd></div>`)}
</dl>`;

/**
 * Draw a titled section. `tools` are controls that go beside the title.
 * @param {Record<string, any>} props
 */
export const Card = ({ title, tools, children, ...attributes }) =>
  html`<section class="card" ...${attributes}>
    <div class="heading">
      <h2>${title}</h2>
      ${tools && html`<div class="buttons">${tools}</div>`}
    </div>
    ${children}
  </section>`;

const DECISION_LABELS = {
  accept: "Accepted",
  reject: "Rejected",
  continue: "Continue",
  undecided: "Undecided",
  alarmed: "Alarm",
  "in-control": "In control",
};

/**
 * Return the decision to show: "undecided" for a campaign closed without one. Monitoring, which has
 * a `cusum`, accepts and rejects no lot, so it is "alarmed" or "in-control".
 */
export function displayedDecision(decision, closed, cusum) {
  if (cusum) return decision === "reject" ? "alarmed" : "in-control";
  return closed && decision === "continue" ? "undecided" : decision;
}

/** Return what people call a decision. Monitoring has "alarm" and "in control". */
export const decisionName = (decision, cusum) =>
  !cusum ? decision : decision === "reject" ? "alarm" : "in control";

/** Return the name of a final outcome, such as "accepted" or "in control". */
export const outcomeName = (outcome, cusum) =>
  !cusum ? outcome : outcome === "rejected" ? "in alarm" : "in control";

/**
 * Draw a decision with a word and a symbol, so that colour is not needed to read it.
 * @param {{decision: string, provisional?: boolean, cusum?: unknown}} verdict
 */
export function decisionBadge({ decision, provisional, cusum }, closed, governs = true) {
  const displayed = displayedDecision(decision, closed, cusum);
  if (!governs && decision !== "continue") {
    return html`<span class="badge aside ${displayed}">Would ${decision}</span>`;
  }
  return html`<span class=${classes("badge", displayed, provisional && "provisional")}>
    ${provisional ? `Provisional ${decisionName(decision, cusum)}` : DECISION_LABELS[displayed]}
  </span>`;
}

/** Draw a block of text with a button that copies it. */
export function Snippet({ name, text }) {
  const block = useRef(/** @type {HTMLElement | null} */ (null));
  async function copy() {
    if (block.current) getSelection()?.selectAllChildren(block.current);
    try {
      await navigator.clipboard.writeText(text);
      toast("Copied.");
    } catch {
      // The clipboard is closed to a page served over plain HTTP.
      toast(document.execCommand("copy") ? "Copied." : "It is selected. Press Ctrl+C to copy it.");
    }
  }
  return html`<div class="snippet">
    <pre ref=${block}>${text}</pre>
    <button type="button" class="small" aria-label="Copy ${name}" onClick=${copy}>Copy</button>
  </div>`;
}

/** Draw a whole page that says why the requested one cannot be shown. */
export const ErrorPage = ({ message }) => html`<div class="card narrow">
  <h1>This page cannot be shown</h1>
  <p id="refusal" role="alert">${message}</p>
  <a href=${link("/")}>See all campaigns</a>
</div>`;
