"""Reconciles a file with the source that it is a version of. Nothing here does I/O.

`choosing.choose_source` says which source a file belongs to, and `reconcile.reconcile` says what
to add, replace and withdraw. `monitor/imports/` loads the sources and stores the result.
"""
