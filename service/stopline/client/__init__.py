"""The client library for rigs. It needs only the standard library, of Python 3.8 or later.

`Rig` records events on the local disk and sends them in the background. `Connection` makes single
requests, for a program that only reads the status.
`Qualifications` does that for sets of campaigns.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stopline.client.connection import Connection
from stopline.client.results import Backlog, Caution, Doubt, Receipt, Status, Verdict
from stopline.client.transport import WrongSetting

if TYPE_CHECKING:
    from stopline.client.qualifications import Qualifications, QualificationStatus
    from stopline.client.rig import Rig
    from stopline.client.spool import SpoolError

__all__ = [
    "Backlog",
    "Caution",
    "Connection",
    "Doubt",
    "QualificationStatus",
    "Qualifications",
    "Receipt",
    "Rig",
    "SpoolError",
    "Status",
    "Verdict",
    "WrongSetting",
]

# A program that only asks for the status need not load SQLite and logging.
_LOADED_ON_USE = {
    "Rig": "rig",
    "SpoolError": "spool",
    "Qualifications": "qualifications",
    "QualificationStatus": "qualifications",
}


def __getattr__(name: str) -> object:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LOADED_ON_USE[name]}"), name)
