"""The rig's side of Stopline. It needs only httpx and the standard library."""

from stopline.client.connection import Connection
from stopline.client.results import Backlog, Receipt, Status, Verdict
from stopline.client.rig import Rig
from stopline.client.spool import SpoolError

__all__ = ["Backlog", "Connection", "Receipt", "Rig", "SpoolError", "Status", "Verdict"]
