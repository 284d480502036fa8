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
        raise over_limit(f"{MAX_FILE_BYTES // MB} MB")


def too_many(limit: int, things: str) -> TooLarge:
    return over_limit(f"{limit:,} {things}")


def over_limit(limit: str) -> TooLarge:
    return TooLarge(f"The file is over the limit of {limit}. Import less at a time.", field="file")
