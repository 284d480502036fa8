"""Sends the rows that are appended to a log file, each once. `Follower` is the entry point.

`Tail` copies finished lines from the file to the `Journal`, and needs no server. `Feed` has the
server parse them, and posts the events. If the file is rewritten, `Source` imports it, and the
server works out what has changed.
"""
