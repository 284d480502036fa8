"""Files into a campaign and out of it: reading, storing, listing, undoing and exporting."""

from stopline.importing.sources.choosing import OnChange, SourceName
from stopline.monitor.imports.claiming import ClaimReply, claim_events
from stopline.monitor.imports.files import export_csv, propose_for, read_for
from stopline.monitor.imports.listing import (
    ImportRecord,
    SourceRecord,
    imports_in,
    list_imports,
    list_sources,
    sources_in,
)
from stopline.monitor.imports.storing import ImportReply, import_reading
from stopline.monitor.imports.undoing import UndoReply, undo_import

__all__ = [
    "ClaimReply",
    "ImportRecord",
    "ImportReply",
    "OnChange",
    "SourceName",
    "SourceRecord",
    "UndoReply",
    "claim_events",
    "export_csv",
    "import_reading",
    "imports_in",
    "list_imports",
    "list_sources",
    "propose_for",
    "read_for",
    "sources_in",
    "undo_import",
]
