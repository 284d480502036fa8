"""The tree gives what a plain sum over every accrual gives, and reads little to do so."""

import random
from fractions import Fraction

from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.sum_tree import SumTree, TreeHeader

UNIT = 10**36


def plain_sum(accruals, instant):
    share = lambda a: min(1, max(0, Fraction(instant - a.start, a.end - a.start)))  # noqa: E731
    return sum(accrual.ticks * share(accrual) for accrual in accruals)


def test_time_and_its_inverse_match_the_plain_sum_after_late_and_withdrawn_accruals():
    chance, nodes, reads, header, live = random.Random(3), {}, [], TreeHeader(), []

    def load(number):
        reads.append(number)
        return nodes[number]

    for size in [1, 5, 30, 1, 2500, 7, 1, 40, 3]:
        # Spans are powers of two, so that no pace is rounded.
        starts = [chance.randrange(10**6) for _ in range(size)]
        added = [
            Accrual(s, s + 2 ** chance.randint(0, 12), chance.randint(1, 9) * UNIT, 0)
            for s in starts
        ]
        withdrawn = [live.pop().negated() for _ in range(len(live) // 50)]
        live += added
        tree = SumTree(header, load, nodes.update)
        tree.add(added + withdrawn)
        header = tree.header

    for instant in chance.sample(range(10**4, 10**6), 8):
        reads.clear()
        tree, time = SumTree(header, load, nodes.update), plain_sum(live, instant)
        assert tree.at(instant) == time
        assert len(reads) == 3 < len(nodes) / 20
        whole = time // UNIT
        first = tree.first_reaching(whole, 0, 2 * 10**6)
        assert plain_sum(live, first - 1) < whole * UNIT <= plain_sum(live, first)
