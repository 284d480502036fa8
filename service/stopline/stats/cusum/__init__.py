"""Page's CUSUM, which raises an alarm when the failure rate rises. Start at `rule.Cusum`.

The sum z rises by 1 at each failure, falls by the slope s per unit of operating time, and stays at
0 or above. An alarm is raised when it reaches the threshold h.

- `rule`: the rule's numbers, and the search for its threshold.
- `run_length`: the exact mean time to an alarm.
- `planning`: those times in weeks on a rig.
"""
