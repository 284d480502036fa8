// The signed-in user, and signing in and out.

import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { get, token } from "./api.js";
import { forgetAllDrafts } from "./drafts.js";
import { invalid, Refusal } from "./errors.js";
import { Field } from "./fields.js";
import { Form, Problem, Submit, useForm } from "./form.js";
import { html } from "./html.js";
import { useFetch } from "./polling.js";

export const CallerContext = createContext(/** @type {Api["Identity"] | null} */ (null));

/**
 * Return what the user's role allows. Pages hide the rest; the server still checks each request.
 */
export function useCaller() {
  const caller = useContext(CallerContext);
  return {
    isAdmin: caller?.role === "admin",
    isTechnician: caller?.role === "technician",
    maySign: caller?.role !== "rig",
    maySend: caller?.role !== "viewer",
    isLocal: Boolean(caller?.local_mode),
    id: caller?.id,
    name: caller?.name,
  };
}

/** Forget the token and any unsaved entries, and reload the page. */
export function signOut() {
  token.forget();
  sessionStorage.clear();
  forgetAllDrafts();
  location.reload();
}

/** Draw the form that asks for a token. */
export function SignIn() {
  const form = useForm();
  const { error: reason } = useFetch(token.get() ? "/v1/whoami" : null);
  const hasExpired = reason instanceof Refusal && reason.code === "token_expired";
  async function signIn() {
    const secret = form.text("token") ?? "";
    if (!/^[ -~]+$/.test(secret)) throw invalid("token", "That is not a token. Paste it again.");
    try {
      await get("/v1/whoami", { headers: { Authorization: `Bearer ${secret}` } });
    } catch (error) {
      throw error instanceof Refusal ? invalid("token", error.message) : error;
    }
    token.set(secret);
    location.reload();
  }
  return html`<${Form} id="sign-in" class="card narrow" form=${form} onSubmit=${signIn}>
    <h1>Sign in</h1>
    ${hasExpired && html`<p class="caution" role="alert">${reason.message}</p>`}
    <p class="quiet">
      This server needs a token. An admin makes one on the Tokens page, or
      with <code>stopline token create</code>.
    </p>
    <${Field} name="token" label="Token" type="password" required autofocus />
    <${Problem} />
    <${Submit}>Sign in<//>
  <//>`;
}
