// Converts a rule's first accept point from operating time to units and real time on the rig.

/**
 * Return the run that passes with no failure, or null if the rule cannot pass so.
 *
 * A unit that has run the real time r has the age r × factor. Under wear-out of shape b it has
 * earned t × (age / t)^b, where t is the target's time: see `stats/wear_out.py`. With groups, the
 * mildest factor is used, as the server's planner does.
 * @param {Api["RulePlan"]} plan
 * @param {Record<string, any>} request
 * @param {{factor: number}[]} stresses
 * @returns {{units?: number, timePerUnit?: number, totalTime: number} | null}
 */
export function rigRun({ boundary, max_time: most }, request, stresses) {
  // A rule with no boundary runs to its set length, if it has one.
  const needed = boundary.length ? boundary[0].accept_at : most;
  if (!needed) return null;
  const { target, weibull_shape: shape, available_time: available } = request;
  const factor = stresses.length ? Math.min(...stresses.map((stress) => stress.factor)) : 1;
  const targetTime = shape && (target.at ?? target.b10 ?? target.mtbf);
  const curve = (time, power) => (shape ? targetTime * (time / targetTime) ** power : time);
  // Under wear-out the total depends on the units. If none are given, each runs to the target's age.
  const earnedByEach = available ? curve(available * factor, shape) : targetTime;
  // toPrecision removes the binary error that would add a unit to an exact fit.
  const units =
    request.units ?? (earnedByEach && Math.ceil(Number((needed / earnedByEach).toPrecision(12))));
  if (!units) return { totalTime: needed / factor };
  const timePerUnit = curve(needed / units, 1 / shape) / factor;
  return { units, timePerUnit, totalTime: units * timePerUnit };
}
