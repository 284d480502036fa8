"""Finds the columns of a failure's record: mode, severity, reference, action and pending."""

from stopline.campaign.record.field_types import CONTROL_CHARACTERS
from stopline.importing.columns.column import Column
from stopline.importing.columns.draft import Draft
from stopline.importing.columns.roles import Role
from stopline.importing.layouts.rows import Layout
from stopline.importing.values.cells import as_text
from stopline.limits import MAX_NAME_LENGTH, MAX_NOTE_LENGTH, MAX_SEVERITY_LENGTH

# These are not standard headings in `ROLE_TABLE`, because such a column may have a more important
# role: "Action" may say what happened, and "Failure mode" may be the only sign of a failure.
_HEADINGS: dict[Role, tuple[str, ...]] = {
    "mode": ("failure mode", "mode of failure", "fault mode", "fail mode", "mode", "fehlerart"),
    "severity": ("severity", "failure severity", "severity class", "criticality", "schweregrad"),
    "reference": ("reference", "ticket", "ticket no", "ticket id", "fracas", "fracas no", "ncr"),
    "action": ("corrective action", "corrective actions", "action taken", "action"),
    "pending": ("pending", "pending review", "review pending", "under review"),
}
_MAX_LINE_LENGTHS = {
    "mode": MAX_NAME_LENGTH,
    "severity": MAX_SEVERITY_LENGTH,
    "reference": MAX_NAME_LENGTH,
}


def choose_record_columns(draft: Draft, layout: Layout, *roles: Role) -> None:
    """Give these roles to columns that have such a heading, and no other role."""
    if not draft.destination.proposes_failure_record:
        return
    unused = {c.name: c for c in draft.having(None, "ignore") if not (c.given or c.asked)}
    for role in roles:
        column = next((unused[name] for name in _HEADINGS[role] if name in unused), None)
        if column and role in layout.roles and not draft.has(role) and _fits(column, role):
            column.role = role


def _fits(column: Column, role: Role) -> bool:
    """Return whether the values suit the role, so that choosing it will not refuse the file."""
    if role == "pending":
        return column.is_empty or column.are_flags
    texts = [as_text(cell).strip() for cell in column.values]
    if role in _MAX_LINE_LENGTHS and any(map(CONTROL_CHARACTERS.search, texts)):
        return False
    return all(len(text) <= _MAX_LINE_LENGTHS.get(role, MAX_NOTE_LENGTH) for text in texts)
