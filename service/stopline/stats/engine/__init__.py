"""Boundaries, and exact values over them.

rule            the interface of every rule
boundary        a finite table, and the rule that follows one
recursion       P(accept) and expected time, backwards over a table's stretches
arrivals        what one stretch does in operating time; `trial_arrivals`, on trials
last_stretch    closed forms that make a fixed plan's forecast cheap
wald_strip      the same values between Wald's endless lines
readouts        the same values where failures are found only at read-outs
outcomes        chances for confidence bounds after a stop
cache           the tables that forecasts read
"""
