"""Users' files to events and back.

`propose` parses a file and gives a mapping with its open questions. `read` then gives the events,
in the API's form. `read_events` does both.
"""

from stopline.importing.boundary import read_boundary
from stopline.importing.columns.roles import ROLES
from stopline.importing.continuity import check_continues
from stopline.importing.description import Description
from stopline.importing.export import write_csv
from stopline.importing.formats.sniffing import list_sheets
from stopline.importing.formats.table import Progress
from stopline.importing.layouts.table import LAYOUTS
from stopline.importing.limits import MAX_FILE_BYTES, check_file_size
from stopline.importing.mapping import FileMapping
from stopline.importing.options import Destination, ImportOptions
from stopline.importing.problems import FileNote, Question
from stopline.importing.proposal import Proposal, propose
from stopline.importing.reading import (
    Reading,
    SourceEvent,
    StreamedReading,
    count_events,
    read,
    read_events,
)

__all__ = [
    "LAYOUTS",
    "MAX_FILE_BYTES",
    "ROLES",
    "Description",
    "Destination",
    "FileMapping",
    "FileNote",
    "ImportOptions",
    "Progress",
    "Proposal",
    "Question",
    "Reading",
    "SourceEvent",
    "StreamedReading",
    "check_continues",
    "check_file_size",
    "count_events",
    "list_sheets",
    "propose",
    "read",
    "read_boundary",
    "read_events",
    "write_csv",
]
