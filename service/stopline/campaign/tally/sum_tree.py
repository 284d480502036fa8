"""Gives the operating time at any instant of a long log, from a few stored rows.

Operating time is a sum of knots, each of which changes a line from its instant on (see `accrual`).
The knots are kept in a B-tree whose inner items hold the sums of their subtrees, so a query reads
one node per level. The latest accruals wait in the campaign's state and enter the tree together,
so that an ordinary event reads and writes no node.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.accrual import Accrual, Curve, Line, knots_of

Item = tuple[int, int, int, int]
"""An instant, an offset, a slope and a child's number.

In a leaf it is one knot, with `_NO_CHILD`. In an inner node it has the child's first instant and
the sums of its knots. It is a plain tuple because a large batch makes two for every event.
"""
Node = list[Item]

_instant = itemgetter(0)
_child = itemgetter(3)

_ROOT = 0
_NO_CHILD = 0
"""The root is never a child, so its number is free for this."""
_MAX_NODE_ITEMS = 48
"""Keeps a node's row to a few kilobytes, while three levels hold about 100,000 knots."""
_MAX_PENDING = 20
"""More would write nodes less often, but lengthen the state that every event reads and writes."""


class TreeHeader(NamedTuple):
    """The part of a sum tree that is stored in the campaign's state."""

    node_count: int = 0
    pending: str = ""
    """The accruals that are not in a node yet. It is text, so that adding one decodes nothing."""


class SumTree:
    """A campaign's operating time. `load` reads a node by its number, and `save` writes nodes.

    After `add`, the caller must store the new `header`.
    """

    def __init__(
        self,
        header: TreeHeader,
        load: Callable[[int], Node],
        save: Callable[[Mapping[int, Node]], None],
    ) -> None:
        self.header, self._load, self._save = header, load, save
        self._nodes: dict[int, Node] = {}
        self._sums: dict[int, list[Line]] = {}
        self._curve: Curve | None = None

    def add(self, accruals: list[Accrual]) -> None:
        """Add accruals. Once too many are pending, move them all into the nodes."""
        node_count, pending = self.header.node_count, self.header.pending
        self._curve = None
        if len(accruals) + pending.count(";") <= _MAX_PENDING:
            self.header = TreeHeader(node_count, pending + "".join(map(_encode_pending, accruals)))
            return
        knots = _merge_knots(_leaf_items([*self._pending(), *accruals]))
        changed: dict[int, Node] = {}
        root = self._insert(_ROOT, knots, changed)
        self.header = TreeHeader(max(1, self.header.node_count), "")
        while len(root) > _MAX_NODE_ITEMS:
            root = self._split(root, None, changed)
        changed[_ROOT] = root
        self._nodes |= changed
        self._sums.clear()
        self._save(changed)

    def at(self, instant: int) -> int:
        """Return the operating time at an instant, in ticks."""
        return self.line_at(instant).at(instant)

    def line_at(self, instant: int) -> Line:
        """Return the line that operating time follows at an instant."""
        line, _, _ = self._descend(lambda item_instant, _: item_instant > instant)
        return line.added_to(self._pending_curve().line_at(instant))

    def first_reaching(self, operating_time: float, earliest: int, latest: int) -> int:
        """Return the first instant with `operating_time`, which must be reached by `latest`."""
        pending = self._pending_curve()

        def reaches(instant: int, line: Line) -> bool:
            return from_ticks(line.at(instant) + pending.at(instant)) >= operating_time

        line, start, end = self._descend(lambda instant, before: reaches(instant - 1, before))
        instants = range(earliest if start is None else start, latest if end is None else end - 1)
        return instants.start + bisect_left(instants, True, key=lambda t: reaches(t, line))

    def contents(self) -> dict[int, object]:
        """Return each knot's offset and slope by instant, to compare trees of any layout.

        Where an inner item is not the sum of its child, the value is a description of that error.
        """
        errors: dict[int, object] = {}
        knots = _merge_knots([*self._leaves(_ROOT, errors), *_leaf_items(self._pending())])
        return {at: (offset, slope) for at, offset, slope, _ in knots if offset or slope} | errors

    def _descend(
        self, is_beyond: Callable[[int, Line], bool]
    ) -> tuple[Line, int | None, int | None]:
        """Search the nodes for the first knot that `is_beyond` the point sought.

        `is_beyond` is given an item's instant and the line just before it. Return the sum of the
        earlier knots, and the instants from and until which that line is valid (None: no limit).
        """
        line, start, end, number = Line(), None, None, _ROOT
        while True:
            items, sums = self._node(number), self._running_sums(number, line)
            taken = _count_before(items, sums, is_beyond)
            end = _instant(items[taken]) if taken < len(items) else end
            if not taken:
                return line, start, end
            start, _, _, number = items[taken - 1]
            if number == _NO_CHILD:
                return sums[taken], start, end
            line = sums[taken - 1]

    def _insert(self, number: int, knots: Node, changed: dict[int, Node]) -> Node:
        """Insert sorted knots under a node, and return its items, which may be too many for it."""
        items = self._node(number)
        if not items or _child(items[0]) == _NO_CHILD:
            return _merge_knots(items + knots)
        result, position = [], 0
        for next_index, item in enumerate(items, 1):
            if next_index == len(items):
                end = len(knots)
            else:
                end = bisect_right(knots, _instant(items[next_index]) - 1, key=_instant)
            if end > position:
                child_items = self._insert(_child(item), knots[position:end], changed)
                result += self._split(child_items, _child(item), changed)
            else:
                result.append(item)
            position = end
        return result

    def _split(self, items: Node, number: int | None, changed: dict[int, Node]) -> Node:
        """Put items in as many nodes as they need, and return one parent item for each node.

        The first node keeps `number`, if one is given.
        """
        parts = -(-len(items) // _MAX_NODE_ITEMS)
        parents = []
        for part in range(parts):
            if part or number is None:
                number = self.header.node_count
                self.header = self.header._replace(node_count=number + 1)
            node = items[part * len(items) // parts : (part + 1) * len(items) // parts]
            changed[number] = node
            parents.append(_parent_item(node, number))
        return parents

    def _node(self, number: int) -> Node:
        if number not in self._nodes:
            self._nodes[number] = self._load(number) if self.header.node_count else []
        return self._nodes[number]

    def _running_sums(self, number: int, before: Line) -> list[Line]:
        """Return the line before each item of a node, and after its last."""
        if number not in self._sums:
            lines = (Line(offset, slope) for _, offset, slope, _ in self._node(number))
            self._sums[number] = list(accumulate(lines, Line.added_to, initial=before))
        return self._sums[number]

    def _leaves(self, number: int, errors: dict[int, object]) -> Iterator[Item]:
        """Yield the knots under a node, and note each wrong sum in `errors`."""
        for item in self._node(number):
            child = _child(item)
            if child == _NO_CHILD:
                yield item
                continue
            if item != _parent_item(self._node(child), child):
                errors[_instant(item)] = f"a wrong sum of node {child}"
            yield from self._leaves(child, errors)

    def _pending(self) -> list[Accrual]:
        return [Accrual(*map(int, text.split())) for text in self.header.pending.split(";")[:-1]]

    def _pending_curve(self) -> Curve:
        self._curve = self._curve or Curve(Line(), self._pending())
        return self._curve


def _encode_pending(accrual: Accrual) -> str:
    return f"{accrual.start} {accrual.end} {accrual.ticks} {accrual.slope};"


def _leaf_items(accruals: list[Accrual]) -> Node:
    return [(instant, offset, slope, _NO_CHILD) for instant, offset, slope in knots_of(accruals)]


def _count_before(items: Node, sums: list[Line], is_beyond: Callable[[int, Line], bool]) -> int:
    """Count the items before the first that `is_beyond`."""
    indices = range(len(items))
    return bisect_left(indices, True, key=lambda i: is_beyond(_instant(items[i]), sums[i]))


def _parent_item(node: Node, number: int) -> Item:
    instants, offsets, slopes, _ = zip(*node, strict=True)
    return instants[0], sum(offsets), sum(slopes), number


def _merge_knots(knots: Node) -> Node:
    """Sort knots, and add up those that have the same instant."""
    merged: Node = []
    previous = None
    for knot in sorted(knots, key=_instant):
        instant, offset, slope, _ = knot
        if instant == previous:
            _, earlier_offset, earlier_slope, _ = merged[-1]
            merged[-1] = instant, earlier_offset + offset, earlier_slope + slope, _NO_CHILD
        else:
            merged.append(knot)
            previous = instant
    return merged
