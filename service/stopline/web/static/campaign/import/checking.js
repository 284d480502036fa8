// Sends a file to the server: as a dry run that shows how it is read, and then for good.

import { withQuery } from "../../shared/address.js";
import { post } from "../../shared/api.js";
import { invalid, Refusal } from "../../shared/errors.js";
import { number } from "../../shared/format.js";
import { CATALOGUE } from "../../shared/widgets.js";
import { fileNameOf, NEW_DATA } from "./source.js";

const savedAgain = () =>
  Object.assign(invalid("file", "The file has been saved again or moved. Choose it again."), {
    code: "file_saved_again",
  });

/**
 * Return the bytes of the chosen file or the pasted cells. `checked` are those of the last check.
 * If the file has changed on disk, Chrome fails to read it, and Firefox gives the new bytes.
 */
export async function readBytes({ file, cells }, checked) {
  if (!file && !cells?.trim()) throw invalid("file", "Choose a file, or paste some cells.");
  const blob = file ?? new Blob([cells]);
  if (blob.size > CATALOGUE.max_file_bytes) {
    const limit = number(CATALOGUE.max_file_bytes);
    throw invalid("file", `The limit is ${limit} bytes. Import it in parts.`);
  }
  const buffer = await blob.arrayBuffer().catch(() => Promise.reject(savedAgain()));
  const bytes = new Uint8Array(buffer);
  if (!checked) return bytes;
  if (bytes.length !== checked.length || bytes.some((byte, i) => byte !== checked[i])) {
    throw savedAgain();
  }
  return bytes;
}

export const send = (path, bytes, values, query) =>
  post(withQuery(`${path}/import`, { ...query, file_name: fileNameOf(values) }), new Blob([bytes]));

/** Make a dry run. Return `reply` or `refusal`, and as `body` the document of whichever came. */
export async function dryRun(path, bytes, values, query) {
  try {
    const reply = await send(path, bytes, values, { ...query, dry_run: true });
    return { reply, refusal: null, body: reply };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { reply: null, refusal: error, body: error.problem };
  }
}

/** Return the value of the source choice that a dry run with no source points to, if any. */
export function likelySource({ reply, refusal }, sources) {
  if (reply) return reply.new_source ? NEW_DATA : reply.source;
  if (refusal.code !== "file_changed") return undefined;
  // The file may differ from events that were posted, and so have no source.
  return sources.some(({ name }) => name === refusal.params.source)
    ? refusal.params.source
    : NEW_DATA;
}

/** Return the source whose stored answers may settle a refusal: the latest with these columns. */
export function sourceWithAnswers({ questions, columns = [], options }, sources, values) {
  const hasColumns = (source) =>
    Object.keys(JSON.parse(source.options.columns ?? "{}")).every((key) =>
      columns.some((column) => column.key === key),
    );
  const isSameName = (source) => Number(source.file_name === fileNameOf(values));
  return (questions?.length ? sources : [])
    .filter((each) => each.options && each.options.sheet === options?.sheet && hasColumns(each))
    .sort((a, b) => isSameName(b) - isSameName(a) || b.updated_at.localeCompare(a.updated_at))[0];
}
