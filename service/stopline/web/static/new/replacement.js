// The planner's question whether failed units return to the test.

import { Choice } from "../shared/fields.js";
import { html } from "../shared/html.js";

const OPTIONS = [
  ["true", "Repaired or replaced"],
  ["false", "Not replaced"],
];

/** Draw the choice. Its value is "true" or "false". */
export const ReplacementChoice = () =>
  html`<${Choice} name="replacement" label="A failed unit is" options=${OPTIONS} />`;
