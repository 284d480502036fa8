"""The check that an xlsx or ods file, which is a zip archive, is safe to unpack."""

import io
import re
import zipfile
from collections.abc import Iterator

from stopline.errors import TooLarge
from stopline.importing.limits import MB
from stopline.importing.problems import bad_file

MAX_UNPACKED_BYTES = 100 * MB
# Sheets and their strings are streamed. Any other XML part is parsed whole, at many times its size.
MAX_PARSED_WHOLE_BYTES = 5 * MB
# Real sheets unpack to 5 to 30 times their size.
MAX_RATIO = 100
MAX_PARTS = 5_000

_CHUNK_BYTES = 2 * MB
_STREAMED = re.compile(r"(xl/(worksheets/[^/]+|sharedStrings)|content)\.xml", re.IGNORECASE)
_NEVER_READ = re.compile(r"xl/(media/|embeddings/|pivotCache/|calcChain|vbaProject)|Pictures/")
_RECORD_END = re.compile(rb"(row|si)>")
_OVERLAP_BYTES = 200


def check_archive(data: bytes) -> None:
    """Refuse an archive that unpacks huge, holding no more than one chunk of it at a time."""
    if data.count(b"PK\x01\x02") > MAX_PARTS:
        raise _unpacks_huge(f"{MAX_PARTS:,} parts")
    allowed = min(MAX_UNPACKED_BYTES, max(MAX_PARSED_WHOLE_BYTES, MAX_RATIO * len(data)))
    total = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.infolist():
            streamed, size = _STREAMED.fullmatch(part.filename), 0
            for chunk in _unpack(archive, part):
                size += len(chunk)
                if total + size > allowed:
                    raise _unpacks_huge(
                        f"{MAX_UNPACKED_BYTES // MB} MB, or {MAX_RATIO} times its own size"
                    )
                if streamed and len(chunk) == _CHUNK_BYTES and not _RECORD_END.search(chunk):
                    raise _unpacks_huge(f"{_CHUNK_BYTES // MB} MB a row")
            if size > MAX_PARSED_WHOLE_BYTES and not (streamed or _NEVER_READ.match(part.filename)):
                raise _unpacks_huge(f"{MAX_PARSED_WHOLE_BYTES // MB} MB of styles or settings")
            total += size


def is_open_document(data: bytes) -> bool:
    return b"content.xml" in data and b"xl/workbook" not in data


def search_part(data: bytes, name: str, pattern: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
    """Yield short matches in one part of a checked archive. One may be given twice."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        tail = b""
        for chunk in _unpack(archive, archive.getinfo(name)) if name in archive.namelist() else ():
            yield from pattern.finditer(tail + chunk)
            tail = chunk[-_OVERLAP_BYTES:]


def _unpack(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise bad_file(
            "workbook_unreadable",
            "The file is packed in a way that no spreadsheet uses. Save it again as xlsx or CSV.",
        )
    # The declared size may be false, so read on to the true end.
    part.file_size = MAX_UNPACKED_BYTES + 2 * _CHUNK_BYTES
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk


def _unpacks_huge(limit: str) -> TooLarge:
    return TooLarge(
        f"The workbook unpacks to more than the limit of {limit}. Save the sheet as CSV.",
        code="workbook_too_large",
        params={"limit": limit},
        field="file",
    )
