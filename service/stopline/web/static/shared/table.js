// Tables, and lists that are fetched one page at a time.

import { useRef } from "preact/hooks";
import { currentAddress, setQuery, withQuery } from "./address.js";
import { NONE } from "./format.js";
import { html } from "./html.js";
import { useFetch } from "./polling.js";

/**
 * Return the rows to draw. A row with the keyboard's focus stays, last, even if it has left the
 * page.
 */
function useFocusedRowKept(rows, keyOf, body) {
  const drawn = useRef([]);
  const index = body.current?.querySelector(":focus-visible")?.closest("tr")?.sectionRowIndex;
  const focused = drawn.current[index];
  const hasLeft = keyOf && focused && !rows.some((row) => keyOf(row) === keyOf(focused));
  drawn.current = hasLeft ? [...rows, focused] : rows;
  return drawn.current;
}

/**
 * Draw a table. A column is [heading, row => content, class], or false to leave it out. On a phone
 * each row becomes a small card.
 * @param {Record<string, any>} props
 */
export function Table({ id, name, columns: given, rows, keyOf, classOf, empty }) {
  const body = useRef(null);
  const shown = useFocusedRowKept(rows ?? [], keyOf, body);
  if (!rows) return html`<p class="quiet">Loading…</p>`;
  if (!shown.length) return html`<p id=${id} class="empty">${empty}</p>`;
  const columns = given.filter(Boolean);
  const heading = ([words, , kind]) =>
    html`<th scope="col" class=${kind}><span>${words}</span></th>`;
  const cell = ([words, contentOf, kind], row) => {
    const content = contentOf(row);
    const blank = content === NONE ? "" : undefined;
    return html`<td class=${kind} data-label=${words} data-blank=${blank}>${content}</td>`;
  };
  return html`<div id=${id} class="scroll" role="region" aria-label="${name} table" tabindex="0">
    <table class="cards">
      <thead><tr>${columns.map(heading)}</tr></thead>
      <tbody ref=${body}>
        ${shown.map(
          (row) => html`<tr key=${keyOf?.(row)} class=${classOf?.(row) || undefined}>
            ${columns.map((column) => cell(column, row))}
          </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

// On a phone each row is a card, several lines high.
export const PAGE_ROWS = matchMedia("(max-width: 44rem)").matches ? 5 : 10;

/**
 * Fetch one page of a list. The cursors that lead to it are kept in the URL parameter `name`, so a
 * reload keeps the page.
 */
export function usePage(name, path, query, options) {
  const cursors = currentAddress.useValue().query.getAll(name);
  const url = withQuery(path, { limit: PAGE_ROWS, ...query, cursor: cursors.at(-1) });
  const read = useFetch(url, options);
  const isCurrent = read.path === url;
  const next = isCurrent ? read.data.next_cursor : null;
  return { name, cursors, next, isCurrent, rows: read.data?.items, error: read.error };
}

/**
 * Draw the buttons that turn the pages of a `usePage` list, and its error if it has one.
 * @param {{page: ReturnType<typeof usePage>, back?: string, on?: string}} props
 */
export function Pager({ page: { name, cursors, next, error }, back = "Previous", on = "Next" }) {
  const pageButton = (words, to) => html`<button class="small" aria-disabled=${!to}
    onClick=${() => to && setQuery({ [name]: to })}>${words}</button>`;
  return html`
    ${error && html`<p class="caution">This list cannot be read. ${error.message}</p>`}
    <div class="pager" hidden=${!cursors.length && !next}>
      ${pageButton(back, cursors.length > 0 && cursors.slice(0, -1))}
      <span class="quiet">Page ${cursors.length + 1}</span>
      ${pageButton(on, next && [...cursors, next])}
    </div>`;
}
