"""The commands for rigs: `follow`, `send` and `status`.

They go into `stopline-rig.pyz`, so they and all that they import must run on Python 3.8 with only
the standard library.
"""
