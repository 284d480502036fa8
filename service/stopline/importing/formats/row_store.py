"""A table's rows, stored by column, so that one column can be scanned without the others."""

from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

from stopline.importing.spool import BATCH_SIZE, Spool
from stopline.importing.values.cells import Cell, Row


class RowStore:
    """A list of rows that each have `width` cells, kept in little memory."""

    def __init__(self, width: int, rows: Iterable[Row] = ()) -> None:
        self.numbers = array("q")
        self.columns: list[Spool[Cell]] = [Spool() for _ in range(width)]
        self.extend(rows)

    def extend(self, rows: Iterable[Row]) -> None:
        rest = iter(rows)
        while chunk := list(islice(rest, BATCH_SIZE)):
            numbers, cells = zip(*chunk, strict=True)
            self.numbers.extend(numbers)
            for column, more in zip(self.columns, zip(*cells, strict=True), strict=True):
                column.extend(more)

    def pop(self) -> Row:
        return self.numbers.pop(), tuple(column.pop() for column in self.columns)

    def __iter__(self) -> Iterator[Row]:
        return zip(self.numbers, zip(*self.columns, strict=True), strict=False)

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Row:
        return self.numbers[index], tuple(column[index] for column in self.columns)
