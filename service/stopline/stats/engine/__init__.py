"""Decision boundaries, and exact computation of their risks, durations and forecasts.

- `rule`: the interface of every rule.
- `boundary`: a finite boundary table, and the rule that follows one.
- `recursion`: P(accept) and expected time for a table, by backward induction.
- `wald_lines`, `wald_strip`: Wald's two lines, and the same values between them.
- `readouts`: the same values when failures are found only at read-outs.
- `unit_readouts`: the same when a failed unit also loses its last window.
- `simulation`: a fixed sample of futures, for forecasts that have no fast exact method.
- `decision_table`: a rule's decisions as arrays, for those two.
- `outcomes`: outcome probabilities, for confidence bounds after a decision.
- `cache`: the cache of the tables that forecasts read.
"""
