"""Collects the whole schema, for migrations and database copies."""

import pkgutil
from importlib import import_module

from sqlalchemy import MetaData

from stopline import store
from stopline.store.tables.core import metadata


def whole_schema() -> MetaData:
    """Import every `*_tables` module of the store, and return the metadata that they fill."""
    for module in pkgutil.walk_packages(store.__path__, f"{store.__name__}."):
        if module.name.endswith("_tables"):
            import_module(module.name)
    return metadata
