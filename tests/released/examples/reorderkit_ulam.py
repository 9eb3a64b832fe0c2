"""Ulam's distance: the fewest words to move for the source's order. Only a whole order has one."""

import bisect

import numpy as np

from reorderkit_core import Description, Rescoring, hookimpl


def fewest_moves(order):
    """All words but the longest subsequence that is in order."""
    ends = []
    for position in order:
        place = bisect.bisect(ends, position)
        ends[place : place + 1] = [position]
    return len(order) - len(ends)


class Ulam:
    @hookimpl
    def describe(self):
        return Description(name="ulam", summary="The fewest words that have been moved.")

    @hookimpl
    def rescore(self, candidates):
        values = np.zeros((len(candidates), 1))
        for number in range(len(candidates)):
            source, target = candidates.links.row(number).T
            values[number] = -fewest_moves(dict.fromkeys(source[np.argsort(target, kind="stable")]))
        return Rescoring({"moves": 0.1}, values)
