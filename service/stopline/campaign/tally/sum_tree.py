"""Operating time at any instant of a long log, from a few rows.

Time is a sum of knots, each of which changes a line from its instant on. They are kept in a B-tree
whose inner items hold the sums of their subtrees. The latest accruals wait in the state and are
filed together, so that an ordinary event touches no node.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.accrual import Accrual, Curve, Line, knots_of

Item = tuple[int, int, int, int]
"""An instant, an offset, a slope, and the child whose knots these sum; 0 for a knot itself."""
Node = list[Item]

ROOT = 0
_WIDTH = 48
_MOST_UNFILED = 20
_instant = itemgetter(0)


class Filing(NamedTuple):
    nodes: int = 0
    """How many are stored."""
    unfiled: str = ""
    """Accruals as text, which an ordinary event only appends to."""


class SumTree:
    def __init__(
        self,
        filing: Filing,
        load: Callable[[int], Node],
        save: Callable[[Mapping[int, Node]], None],
    ) -> None:
        self.filing, self._load, self._save = filing, load, save
        self._nodes: dict[int, Node] = {}
        self._sums: dict[int, list[Line]] = {}
        self._curve: Curve | None = None

    def add(self, accruals: list[Accrual]) -> None:
        nodes, unfiled = self.filing
        self._curve = None
        if len(accruals) + unfiled.count(";") <= _MOST_UNFILED:
            self.filing = Filing(nodes, unfiled + "".join(map(_as_text, accruals)))
            return
        knots = _merged([(*knot, 0) for knot in knots_of([*self._unfiled(), *accruals])])
        changed: dict[int, Node] = {}
        root = self._with(ROOT, knots, changed)
        self.filing = Filing(max(1, self.filing.nodes), "")
        while len(root) > _WIDTH:
            root = self._split(root, None, changed)
        changed[ROOT] = root
        self._nodes |= changed
        self._sums.clear()
        self._save(changed)

    def at(self, instant: int) -> int:
        return self.line_at(instant).at(instant)

    def line_at(self, instant: int) -> Line:
        line, _, _ = self._descend(lambda first, _: first > instant)
        return line.added_to(self._rest().line_at(instant))

    def first_reaching(self, operating_time: float, earliest: int, latest: int) -> int:
        """The first instant at `operating_time`, which has been reached by `latest`."""
        rest = self._rest()

        def reaches(instant: int, line: Line) -> bool:
            return from_ticks(line.at(instant) + rest.at(instant)) >= operating_time

        line, start, end = self._descend(lambda first, before: reaches(first - 1, before))
        instants = range(earliest if start is None else start, latest if end is None else end - 1)
        return instants.start + bisect_left(instants, True, key=lambda t: reaches(t, line))

    def audit(self) -> dict[int, object]:
        """By instant: each knot that changes anything, and each sum that is not its subtree's."""
        wrong: dict[int, object] = {}
        unfiled = [(*knot, 0) for knot in knots_of(self._unfiled())]
        knots = _merged([*self._leaves(ROOT, wrong), *unfiled])
        return {knot[0]: knot[1:3] for knot in knots if knot[1] or knot[2]} | wrong

    def _descend(
        self, is_beyond: Callable[[int, Line], bool]
    ) -> tuple[Line, int | None, int | None]:
        """The line of the knots before the first that is beyond, and the stretch where it holds.

        `is_beyond` is given an item's instant and the line just before it.
        """
        line, start, end, number = Line(), None, None, ROOT
        while True:
            items, sums = self._node(number), self._running_sums(number, line)
            taken = _count_before(items, sums, is_beyond)
            end = items[taken][0] if taken < len(items) else end
            if not taken:
                return line, start, end
            start, number = items[taken - 1][0], items[taken - 1][3]
            if not number:
                return sums[taken], start, end
            line = sums[taken - 1]

    def _with(self, number: int, knots: Node, changed: dict[int, Node]) -> Node:
        """A node's items once the knots are in, however many they come to."""
        items = self._node(number)
        if not items or not items[0][3]:
            return _merged(items + knots)
        result, position = [], 0
        for index, item in enumerate(items, 1):
            is_last = index == len(items)
            end = len(knots) if is_last else bisect_right(knots, items[index][0] - 1, key=_instant)
            if end > position:
                child = self._with(item[3], knots[position:end], changed)
                result += self._split(child, item[3], changed)
            else:
                result.append(item)
            position = end
        return result

    def _split(self, items: Node, number: int | None, changed: dict[int, Node]) -> Node:
        """Store items in as many nodes as they need, and give the items that stand for those."""
        parts = -(-len(items) // _WIDTH)
        parents = []
        for part in range(parts):
            if part or number is None:
                number = self.filing.nodes
                self.filing = self.filing._replace(nodes=number + 1)
            node = items[part * len(items) // parts : (part + 1) * len(items) // parts]
            changed[number] = node
            parents.append(_summary(node, number))
        return parents

    def _node(self, number: int) -> Node:
        if number not in self._nodes:
            self._nodes[number] = self._load(number) if self.filing.nodes else []
        return self._nodes[number]

    def _running_sums(self, number: int, before: Line) -> list[Line]:
        if number not in self._sums:
            lines = (Line(offset, slope) for _, offset, slope, _ in self._node(number))
            self._sums[number] = list(accumulate(lines, Line.added_to, initial=before))
        return self._sums[number]

    def _leaves(self, number: int, wrong: dict[int, object]) -> Iterator[Item]:
        for item in self._node(number):
            if child := item[3]:
                if item != _summary(self._node(child), child):
                    wrong[item[0]] = f"a wrong sum of node {child}"
                yield from self._leaves(child, wrong)
            else:
                yield item

    def _unfiled(self) -> list[Accrual]:
        return [Accrual(*map(int, text.split())) for text in self.filing.unfiled.split(";")[:-1]]

    def _rest(self) -> Curve:
        self._curve = self._curve or Curve(Line(), self._unfiled())
        return self._curve


def _count_before(items: Node, sums: list[Line], is_beyond: Callable[[int, Line], bool]) -> int:
    return bisect_left(range(len(items)), True, key=lambda i: is_beyond(items[i][0], sums[i]))


def _summary(node: Node, number: int) -> Item:
    _, offsets, slopes, _ = zip(*node, strict=True)
    return node[0][0], sum(offsets), sum(slopes), number


def _as_text(accrual: Accrual) -> str:
    return "{} {} {} {};".format(*accrual)


def _merged(knots: Node) -> Node:
    """In order, with one knot for each instant."""
    merged: Node = []
    last = None
    for knot in sorted(knots, key=_instant):
        if knot[0] == last:
            _, offset, slope, _ = merged[-1]
            merged[-1] = last, offset + knot[1], slope + knot[2], 0
        else:
            merged.append(knot)
            last = knot[0]
    return merged
