"""The routes, one module for each resource.

A route's docstring is its description in the OpenAPI document, and its function's name is part of
its operation id.
"""
