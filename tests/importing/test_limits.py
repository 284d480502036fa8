import io
import struct
import tracemalloc
import zipfile

import pytest

from stopline.errors import TooLarge
from stopline.importing import MAX_FILE_BYTES
from tests.support.files import read, workbook

MB = 1_000_000
SHEET = "xl/worksheets/sheet1.xml"


def swollen_workbook(part, megabytes):
    """A workbook one of whose parts is padded. That part is the last in the archive."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Log=[["gap"], [5]]))) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in set(source.namelist()) - {part}:
            archive.writestr(name, source.read(name))
        with archive.open(part, "w") as stream:
            for _ in range(megabytes):
                stream.write(b"<row />\n" * (MB // 8))
    return packed.getvalue()


def understated(data):
    """The archive with its last part declared as 100 bytes long."""
    size_field = data.rindex(b"PK\x01\x02") + 24
    return data[:size_field] + struct.pack("<I", 100) + data[size_field + 4 :]


def peak_memory_to_refuse(data, limit):
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge, match=limit):
            read(data)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("part", [SHEET, "xl/styles.xml"])
def test_a_small_workbook_that_unpacks_huge_is_refused_in_little_memory(part):
    data = swollen_workbook(part, 40)
    assert len(data) < MB / 10
    assert peak_memory_to_refuse(data, "unpacks") < 15 * MB
    assert peak_memory_to_refuse(understated(data), "unpacks") < 15 * MB


def test_a_huge_count_is_refused_before_any_item_is_made():
    assert peak_memory_to_refuse("time,state,count\n5,S,1e12\n", "100,000 units") < MB
    assert peak_memory_to_refuse("unit,age,event,count\nA,5,F,1e12\n", "1,000,000 events") < MB


def test_over_a_million_rows_are_refused_before_any_is_kept():
    assert peak_memory_to_refuse(b"gap\n" + b"5\n" * 1_100_000, "1,000,000 events") < 15 * MB
    assert peak_memory_to_refuse(b"[" + b"{}," * 1_100_000, "1,000,000 events") < 15 * MB


def test_over_a_hundred_thousand_named_units_are_refused():
    with pytest.raises(TooLarge, match="100,000 units"):
        read("id,type,unit\n" + "".join(f"{n},start,{n}\n" for n in range(100_001)))


def test_a_file_over_fifty_megabytes_or_an_endless_line_is_refused():
    with pytest.raises(TooLarge, match="50 MB"):
        read(bytes(MAX_FILE_BYTES + 1))
    with pytest.raises(TooLarge, match="1 MB a line"):
        read(b"gap\n" + b"," * 3 * MB)
