// The buttons of a campaign's page, and the dialogs that send events or close it.

import { Refusal, post } from "./api.js";
import { importDialog } from "./campaign-import.js";
import { byId, toast, update } from "./dom.js";
import { saveFile, viewFile } from "./files.js";
import { clearProblem, invalid, onSubmit, randomHex } from "./forms.js";
import { refreshNow } from "./live.js";

export function offerActions(view) {
  const { path, campaign } = view;
  for (const input of document.querySelectorAll("input[name=amount]")) {
    input.previousElementSibling.append(`, ${campaign.time_unit}`);
  }
  if (campaign.accrual === "clock") {
    byId("log-time").querySelector("[value=operating_time]").remove();
    for (const input of document.querySelectorAll("[name=amount], [name=reading]")) {
      input.closest(".field").hidden = true;
    }
  }
  const review = eventDialog(path, "review", "The ruling is recorded.", (values, { target }) => ({
    type: "reclassify",
    target,
    ...values,
  }));
  const actions = {
    "log-time": eventDialog(path, "log-time", "The event is logged.", timeEvent),
    "log-failure": eventDialog(path, "log-failure", "The failure is logged.", (values) =>
      timeEvent({ type: "failure", ...values }),
    ),
    review(data) {
      review(data);
      byId("review").querySelector("select").value = String(data.relevant !== "true");
    },
    void: eventDialog(path, "void", "The event is withdrawn.", (values, { target }) => ({
      type: "void",
      target,
      ...values,
    })),
    close: closeDialog(view),
    import: importDialog(view),
    "view-report": () => viewFile(`${path}/report`, `${campaign.id}-report.html`),
    "save-report": () => saveFile(`${path}/report`, `${campaign.id}-report.html`),
    "save-events": () => saveFile(`${path}/events.csv`, `${campaign.id}-events.csv`),
  };
  byId("page").addEventListener("click", ({ target, detail: clicks }) => {
    const button = target.closest("[data-action]");
    // The second half of a double click lands on whatever a closing dialog has uncovered.
    if (button && clicks < 2) actions[button.dataset.action]({ ...button.dataset });
  });
}

function timeEvent({ amount, reading, ...event }) {
  if (amount === undefined) {
    if (event.type === "operating_time") throw invalid("amount", "Give the time that it ran.");
    return event;
  }
  if (reading === "duration" && ["start", "stop"].includes(event.type)) {
    throw invalid("amount", "A start or a stop takes only a meter's reading, or no time at all.");
  }
  return { ...event, [reading]: amount };
}

/** Gives the function that opens the dialog. One opening sends one id, so a retry counts once. */
function eventDialog(path, name, confirmation, eventOf) {
  const dialog = byId(name);
  const form = dialog.querySelector("form");
  let id, subject;
  let isInDoubt = false;
  onSubmit(form, async (values) => {
    const event = { id, ...eventOf(values, subject) };
    try {
      await post(`${path}/events`, event);
    } catch (error) {
      isInDoubt = !(error instanceof Refusal);
      if (["duration", "meter"].includes(error.field)) error.field = "amount";
      throw error;
    }
    isInDoubt = false;
    dialog.close();
    toast(confirmation);
    refreshNow();
  });
  return (data) => {
    // An event that got no answer may be stored, so it comes back as it was, under its id.
    if (!isInDoubt || data.target !== subject.target) {
      [id, subject, isInDoubt] = [`web-${randomHex(6)}`, data, false];
      form.reset();
      clearProblem(form);
      if (data.subject) update(form.querySelector(".subject"), data.subject);
    }
    dialog.showModal();
  };
}

function consequenceOfClosing({ outcome, provisional }) {
  if (outcome === "running") return "No line has been met, so it will read as undecided.";
  const doubt = provisional ? ", although some units have not reported up to the decision" : "";
  return `The lot will be finally ${outcome}${doubt}.`;
}

function closeDialog(view) {
  const dialog = byId("close");
  const form = dialog.querySelector("form");
  onSubmit(form, async () => {
    await post(`${view.path}/close`);
    dialog.close();
    toast("The campaign is closed.");
    refreshNow();
  });
  return () => {
    clearProblem(form);
    update(form.querySelector(".subject"), consequenceOfClosing(view.status));
    dialog.showModal();
  };
}
