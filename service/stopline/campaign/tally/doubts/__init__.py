"""Finds doubts: things in a log that look like mistakes, and may have caused its decision.

`docs/doubts.md` describes them. Each code has a module of its name. `update.update_doubts` is the
entry point. It keeps the stored doubts up to date (`doubt_store`), and then asks `recheck` whether
the decision would stand if they were mistakes.
"""
