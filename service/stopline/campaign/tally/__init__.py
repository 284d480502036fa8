"""Derives operating time, failures, rule crossings and doubts from a campaign's log.

Start at `apply.apply`, which takes one batch of events through every step. It does no I/O: it
reads and writes through a `timeline.Timeline`. Applying a log in batches, in any order of arrival,
must give the same result as applying it whole, which `rebuild.Rebuild` does.

Terms used throughout:

- instant: microseconds on the axis that orders events (`record.instants`).
- ticks: an amount of time or of trials as an exact integer (`record.ticks`).
- test time: time as the rigs report it. operating time: what it is worth after acceleration and
  wear-out. The rules run on operating time. In most campaigns the two are equal.
- dated: an event with a timestamp. Undated events are placed by `age`, or in order of arrival.
- report: an event that gives time, as a duration, a meter reading or an age.
- round: one report from each unit, covering the same period.
- found failure: one that was discovered at a read-out. Its window is the period, since its unit's
  previous report, in which it happened.
- entry: an event at its place on the timeline, with the time that it adds (`units.Entry`).
- crossing: the point at which a rule first decides (`state.Crossing`).
"""
