// A campaign's lists: failures, decisions, units and events.

import { byId, el, small, update } from "./dom.js";
import { NONE, WORDS, amount, badge, capitalised, moment, number } from "./format.js";
import { PagedTable } from "./table.js";

// On a phone each row is a card, several lines high.
const ROWS = matchMedia("(max-width: 44rem)").matches ? 5 : 10;

const ruling = (relevant) => (relevant ? "relevant" : "not relevant");
const quoted = (note) => note && el("q", {}, note);
const ofUnit = (unit) => (unit ? `, unit ${unit}` : "");

/** What an event says, in a few words. */
export function contentOf(event, unit) {
  return [
    event.duration != null && `ran ${amount(event.duration, unit)}`,
    event.meter != null && `meter ${amount(event.meter, unit)}`,
    event.age != null && `age ${amount(event.age, unit)}`,
    event.target && `of ${event.target}`,
    (event.relevant === false || event.type === "reclassify") && ruling(event.relevant),
  ]
    .filter(Boolean)
    .join(", ");
}

function button(action, label, target, subject, more = {}) {
  const data = { "data-action": action, "data-target": target, "data-subject": subject, ...more };
  return el("button", { class: "small", "aria-label": `${label} ${target}`, ...data }, label);
}

const reviewButton = (id, subject, relevant) =>
  button("review", "Review", id, subject, { "data-relevant": String(relevant) });

export function recordsOf({ path, campaign, identity }) {
  const unit = campaign.time_unit;
  const actions = (buttons) =>
    identity.role === "admin" ? [["Actions", buttons, "actions while-open"]] : [];
  const table = (name, layout, order) =>
    new PagedTable(byId(name), `${path}/${name}`, { limit: ROWS, order }, layout);
  return [
    table("failures", failures(unit, actions)),
    table("decisions", decisions(), "desc"),
    table("units", units(unit)),
    table("events", events(unit, actions), "desc"),
  ];
}

function failures(unit, actions) {
  const review = (each) =>
    small(
      `Ruled ${ruling(each.relevant)}${each.withdrawn ? " (withdrawn)" : ""}, `,
      moment(each.received_at),
      each.note && [": ", quoted(each.note)],
    );
  const buttons = ({ id, ...row }) => {
    const subject = `Failure ${id} at ${amount(row.operating_time, unit)}${ofUnit(row.unit)}`;
    return [reviewButton(id, subject, row.relevant), button("void", "Void", id, subject)];
  };
  return {
    columns: [
      ["Operating time", (row) => [amount(row.operating_time, unit), small(row.id)], "lead"],
      ["Unit", (row) => row.unit ?? NONE, "text"],
      ["When", (row) => moment(row.at)],
      ["Ruling", (row) => (row.relevant ? "Counted" : el("strong", {}, "Not counted"))],
      ["Notes and reviews", (row) => [quoted(row.note), row.reviews.map(review)], "text wide"],
      ...actions(buttons),
    ],
    rowOf: (row) => ({ "data-key": row.id }),
    empty: "No failure so far.",
  };
}

function decisions() {
  const cause = ({ cause: { type, event, target, unit, late, note } }) => [
    WORDS.causes[type] + (target ? ` of ${target}` : "") + ofUnit(unit),
    late && ", reported late",
    small(note ? quoted(note) : event),
  ];
  return {
    columns: [
      ["Change", (row) => [capitalised(row.kind), small(moment(row.recorded_at))], "lead"],
      ["Decision", (row) => badge(row, row.kind === "closed")],
      ["Why", (row) => row.explanation, "text wide"],
      ["Cause", cause, "text wide"],
    ],
    rowOf: (row) => ({ "data-key": row.number }),
    empty: "No decision so far.",
  };
}

function units(unit) {
  const state = (row) =>
    row.silent_since && row.state === "running"
      ? [el("span", { class: "alarm" }, "Silent"), small("since ", moment(row.silent_since))]
      : capitalised(row.state);
  const option = (row) => row.unit && el("option", { value: row.unit });
  return {
    columns: [
      ["Unit", (row) => row.unit ?? "(unnamed)", "lead"],
      ["State", state],
      ["Last event", (row) => moment(row.last_event_at)],
      ["Operating time", (row) => amount(row.operating_time, unit), "figure"],
      ["Failures", (row) => number(row.failures), "figure"],
    ],
    rowOf: (row) => ({ "data-key": row.unit ?? "" }),
    onPage: (rows) => update(byId("unit-names"), rows.map(option)),
    empty: "No unit has reported yet.",
  };
}

function events(unit, actions) {
  // The newest come first, so a void is seen before the event that it withdraws.
  const voided = new Set();
  const name = (row) => [
    WORDS.events[row.type],
    voided.has(row.id) && el("span", { class: "tag" }, "Voided"),
    small(row.id),
  ];
  const when = (row) => (row.at ? moment(row.at) : [moment(row.received_at), small("received")]);
  const details = (row) => [contentOf(row, unit), row.note && small(quoted(row.note))];
  const buttons = (row) => {
    if (row.type === "void" || voided.has(row.id)) return null;
    const content = contentOf(row, unit);
    const subject = `${WORDS.events[row.type]} ${row.id}${ofUnit(row.unit)}`;
    return [
      row.type === "failure" && reviewButton(row.id, subject, row.relevant !== false),
      button("void", "Void", row.id, content ? `${subject} (${content})` : subject),
    ];
  };
  return {
    columns: [
      ["Event", name, "lead"],
      ["Unit", (row) => row.unit ?? NONE, "text"],
      ["When", when],
      ["Details", details, "text wide"],
      ...actions(buttons),
    ],
    rowOf: (row) => ({ "data-key": row.seq }),
    onPage: (rows) => rows.forEach((row) => row.type === "void" && voided.add(row.target)),
    empty: "No event so far. Log time, import a file, or have a rig post its events.",
  };
}
