"""How much one file may hold."""

from stopline.errors import TooLarge

MB = 1_000_000

MAX_FILE_BYTES = 50 * MB
MAX_EVENTS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 15_000_000
MAX_LINE_BYTES = 1 * MB


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise too_many(MAX_FILE_BYTES // MB, "MB", code="file_too_large")


def too_many(limit: int, things: str, code: str | None = None) -> TooLarge:
    """Build the refusal of a file that is over a limit. Its code is like `too_many_events`."""
    return TooLarge(
        f"The file is over the limit of {limit:,} {things}. Import less at a time.",
        code=code or f"too_many_{things}",
        params={"limit": limit},
        field="file",
    )
