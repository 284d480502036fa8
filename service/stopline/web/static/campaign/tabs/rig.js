// Shows commands and code that make a rig report to this campaign.

import { link } from "../../shared/address.js";
import { html } from "../../shared/html.js";
import { useCaller } from "../../shared/session.js";
import { Card, Snippet } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";

// JSON's strings are Python's too, and a group's name is the user's own text.
const python = (value) => JSON.stringify(value);
const shellWord = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** Return an example event that this campaign accepts. */
function exampleFor({ campaign: { spec }, countsTrials, isOnClock, groups }) {
  if (countsTrials) return { type: "trials", passed: 1 };
  if (spec && !isOnClock)
    return { type: "readout", lot: "A", age: 168, on_test: spec.units, failures: 0 };
  const group = spec ? { lot: "A" } : groups.length ? { group: groups[0] } : {};
  return isOnClock
    ? { type: "start", unit: "A1", ...group }
    : { type: "operating_time", unit: "A1", duration: 1, ...group };
}

function snippetsFor(view, needsToken) {
  const server = location.origin + link("");
  const event = exampleFor(view);
  const { type, ...fields } = event;
  const keywords = Object.entries(fields).map(([name, value]) => `${name}=${python(value)}`);
  const [opening, closing] = [
    `${JSON.stringify({ id: "rig-1", ...event }).slice(0, -1)},"at":"`,
    '"}',
  ];
  return {
    follow: [
      `python stopline-rig.pyz follow ${view.campaign.id} your-log.csv --url ${server} --until-final`,
    ],
    Python: [
      'import sys; sys.path.insert(0, "stopline-rig.pyz")  # unless Stopline is installed',
      "from stopline.client import Rig",
      "",
      `with Rig(${python(view.campaign.id)}, url=${python(server)}, spool="rig.spool") as rig:`,
      `    rig.${type}(${keywords.join(", ")})`,
      "    print(rig.status().verdict)",
    ],
    curl: [
      `curl -sS --fail-with-body --retry 5 ${shellWord(`${server}${view.path}/events`)} \\`,
      ...(needsToken ? ['  -H "Authorization: Bearer $STOPLINE_TOKEN" \\'] : []),
      '  -H "Content-Type: application/json" \\',
      `  -d ${shellWord(opening)}"$(date -u +%FT%TZ)"${shellWord(closing)}`,
    ],
  };
}

/** Draw the snippets for a log file, for Python and for curl. */
export function Rig() {
  const view = useCampaign();
  const { isLocal } = useCaller();
  if (!view.mayLog) return null;
  const snippets = snippetsFor(view, !isLocal);
  const newToken = link("/tokens", { campaign: view.campaign.id });
  return html`<${Card} title="Connect a rig" id="rig">
    <p>
      These log real events, so put in your own figures first. Stop the test only on a decision
      that is not provisional.
    </p>
    <p class="quiet">
      ${
        isLocal
          ? "This server is in local mode: it needs no token, and takes calls from this computer only."
          : html`Put the rig's token in the variable <code>STOPLINE_TOKEN</code>.`
      }
      ${view.isAdmin && html` <a href=${newToken}>Make a token for this campaign</a>.`}
    </p>
    <h3>It writes a log file</h3>
    <p class="quiet">
      <a href=${link("/client/stopline-rig.pyz")} target="_blank">Download the client</a>, one file
      that needs only Python. It sends each new line.
    </p>
    <${Snippet} name="the command" text=${snippets.follow.join("\n")} />
    <h3>It runs Python</h3>
    <p class="quiet">The client dates each event, and keeps it on disk until the server has it.</p>
    <${Snippet} name="the Python" text=${snippets.Python.join("\n")} />
    <h3>It makes HTTP requests</h3>
    <p class="quiet">Give each event an id of its own. Sent again under that id, it counts once.</p>
    <${Snippet} name="the curl command" text=${snippets.curl.join("\n")} />
    <p class="footnote">
      Every route and field is in <a href=${link("/docs")} target="_blank">the API's reference</a>.
    </p>
  <//>`;
}
