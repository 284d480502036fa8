// Signing in and out, and showing each role only what it can use.

import { Outage, Refusal, get, token } from "./api.js";
import { byId } from "./dom.js";
import { onSubmit } from "./forms.js";
import { untilAnswered } from "./live.js";

/** Run a page's `start` once the caller is known. */
export async function withSession(start) {
  try {
    const identity = await untilAnswered(() => get("/v1/whoami"));
    byId("identity").hidden = identity.local_mode;
    byId("who").textContent = `${identity.name} (${identity.role})`;
    for (const element of document.querySelectorAll("[data-roles]")) {
      element.hidden = !element.dataset.roles.split(" ").includes(identity.role);
    }
    await start(identity);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    showRefusal(error);
  }
}

export function showPage() {
  byId("page").hidden = false;
}

function showRefusal(refusal) {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  byId("page").hidden = true;
  if (refusal.status === 401) {
    byId("identity").hidden = true;
    byId("sign-in").hidden = false;
    byId("sign-in").elements.token.focus();
  } else {
    byId("refusal").textContent = refusal.message;
    byId("refused").hidden = false;
  }
}

onSubmit(byId("sign-in"), async (values) => {
  if (!/^[ -~]+$/.test(values.token ?? "")) {
    throw new Refusal(401, { detail: "That is not a token. Paste it again.", field: "token" });
  }
  try {
    await get("/v1/whoami", { headers: { Authorization: `Bearer ${values.token}` } });
  } catch (error) {
    if (!(error instanceof Outage)) error.field = "token";
    throw error;
  }
  token.set(values.token);
  location.reload();
});

byId("sign-out").addEventListener("click", () => {
  token.forget();
  location.reload();
});
