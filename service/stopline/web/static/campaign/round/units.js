// Fetches the units of a round, in the order in which they were first entered. A column that is
// pasted from the lab's own sheet then lands on the same units every time.

import { compareNames } from "../../shared/format.js";
import { useFetch } from "../../shared/polling.js";
import { useCampaign } from "../context.js";
import { MAX_EVENTS_PER_PAGE } from "../events.js";
import { useUnitList } from "../unit-names.js";

// Years of rounds fit in this. Units that a longer log names later go last, in name order.
const MAX_EVENTS_SCANNED = 10_000;

/** Return, by unit name, the number of its first event. A renamed unit keeps its old name's place. */
function firstMentions(events) {
  const places = new Map();
  const unitOfEvent = new Map();
  for (const { id, seq, unit = null, target, replaces } of events) {
    if (target) continue;
    unitOfEvent.set(id, unit);
    if (!places.has(unit)) places.set(unit, places.get(unitOfEvent.get(replaces)) ?? seq);
  }
  return places;
}

/**
 * Fetch the units in their order. Returns undefined until they arrive.
 * @returns {{units: Api["UnitRow"][], isComplete: boolean} | undefined}
 */
export function useUnitsInOrder() {
  const { path, status } = useCampaign();
  const list = useUnitList(status.revision);
  const units = list?.items ?? [];
  const lacksAUnit = (events) => {
    const places = firstMentions(events);
    return units.some(({ unit }) => !places.has(unit));
  };
  const { data: log } = useFetch(list ? `${path}/events?limit=${MAX_EVENTS_PER_PAGE}` : null, {
    version: units.map(({ unit }) => unit).join("\n"),
    needsMore: (events) => events.length < MAX_EVENTS_SCANNED && lacksAUnit(events),
  });
  if (!list || !log) return undefined;
  const places = firstMentions(log.items);
  const placeOf = ({ unit }) => places.get(unit) ?? Number.MAX_SAFE_INTEGER;
  const inOrder = [...units].sort(
    (a, b) => placeOf(a) - placeOf(b) || compareNames(a.unit ?? "", b.unit ?? ""),
  );
  return { units: inOrder, isComplete: !list.next_cursor };
}
