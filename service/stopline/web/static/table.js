// Tables, and tables that show one page of a long list at a time.

import { address, get } from "./api.js";
import { el, update } from "./dom.js";
import { NONE } from "./format.js";
import { refreshNow } from "./live.js";

/**
 * A column is [heading, item => content, class]. On a phone each row becomes a small card, whose
 * cells carry their headings. `rowOf` gives a row's attributes, with `data-key` as its identity.
 */
export function drawTable(holder, { columns, rowOf, empty }, items) {
  const heading = ([name, , kind]) =>
    el("th", { scope: "col", class: kind }, el("span", {}, name));
  const cell = ([name, contentOf, kind], item) => {
    const content = contentOf(item);
    return el("td", { class: kind, "data-label": name, "data-blank": content === NONE }, content);
  };
  const row = (item) =>
    el(
      "tr",
      rowOf?.(item) ?? {},
      columns.map((column) => cell(column, item)),
    );
  const nothing = el("tr", {}, el("td", { class: "empty", colspan: columns.length }, empty));
  update(
    holder.querySelector("table"),
    el("thead", { hidden: !items.length }, el("tr", {}, columns.map(heading))),
    el("tbody", {}, items.length ? items.map(row) : nothing),
  );
}

/** A refresh reads only the page in view, so its cost does not grow with the list. */
export class PagedTable {
  #cursors = [null];
  #next = null;
  #version = null;

  constructor(holder, path, query, layout) {
    Object.assign(this, { holder, path, query, layout });
    this.pager = holder.querySelector(".pager");
    this.pager.addEventListener("click", ({ target }) => this.#turn(target.dataset.turn));
  }

  filter(query) {
    this.query = { ...this.query, ...query };
    this.#cursors = [null];
    this.#next = this.#version = null;
    refreshNow();
  }

  #turn(way) {
    if (way === "on" && this.#next !== null) this.#cursors.push(this.#next);
    else if (way === "back" && this.#cursors.length > 1) this.#cursors.pop();
    else return;
    this.#next = this.#version = null;
    refreshNow();
  }

  #address() {
    return address(this.path, { ...this.query, cursor: this.#cursors.at(-1) });
  }

  /** Does nothing if this page was read at the same `version` of the data. */
  async refresh(version) {
    const asked = this.#address();
    if (this.#version === `${version} ${asked}`) return;
    const page = await get(asked);
    if (asked !== this.#address()) return;
    this.#version = `${version} ${asked}`;
    this.#next = page.next_cursor;
    this.layout.onPage?.(page.items);
    drawTable(this.holder, this.layout, page.items);

    const [back, place, on] = this.pager.children;
    const isFirst = this.#cursors.length === 1;
    this.pager.hidden = isFirst && this.#next === null;
    place.textContent = `Page ${this.#cursors.length}`;
    back.setAttribute("aria-disabled", isFirst);
    on.setAttribute("aria-disabled", this.#next === null);
  }
}
