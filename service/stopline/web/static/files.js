// Downloads go through fetch, because a plain link cannot carry the token.

import { call } from "./api.js";
import { el, toast } from "./dom.js";

async function withFile(path, use) {
  toast("Preparing the file…");
  try {
    use(URL.createObjectURL((await call(path, { timeout: null })).body));
    toast("");
    return true;
  } catch (error) {
    toast(`The file could not be fetched. ${error.message}`);
    return false;
  }
}

export const saveFile = (path, name) =>
  withFile(path, (url) => {
    el("a", { href: url, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
  });

export async function viewFile(path, name) {
  // A browser opens a tab only during the click itself.
  const tab = window.open();
  if (!tab) await saveFile(path, name);
  else if (!(await withFile(path, (url) => tab.location.replace(url)))) tab.close();
}
