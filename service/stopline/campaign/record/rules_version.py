"""The versions of the rules by which a log gives a verdict. `docs/record.md` describes upgrades.

An open campaign is always judged by the current version. A closed one keeps the version under which
it was closed, so that its verdict never changes. To change the rules, raise `CURRENT`, keep the old
behaviour behind a test of `Definition.rules_version`, and add a migration that marks every tally as
stale.
"""

FIRST = 1
"""Releases 1.0 and 1.1, which stored no version."""
CURRENT = 2
"""Adds `failed_twice`, `failed_before_minimum` and `time_while_failed`. Under wear-out, earned time
follows the age curve inside a report. A withdrawn event no longer moves undated ones."""
