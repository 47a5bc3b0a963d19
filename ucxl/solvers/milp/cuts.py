"""Mixed-integer rounding cuts (Nemhauser and Wolsey, 1990) on the capacity rows.

Most of an LP's gap comes from covering demand and reserve with a fraction of a unit. HiGHS finds such cuts too, but
slowly, among the many rows that yield none.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from ucxl.model import Bools, Floats, Ints
from ucxl.solvers.formulation.knapsacks import Knapsacks
from ucxl.solvers.linear import Expression

# A variable this far up its range is counted down from its upper bound.
_TURNING_POINTS = np.array([1 - 1e-6, 0.75, 0.5, 0.25, 1e-6])[:, None]
_FRACTIONS = np.array([1, 2, 3, 4, 5, 6, 8])
_MOST_DIVISORS = 8


@dataclass(frozen=True, eq=False)
class Cover:
    """The row: weights @ values[columns] >= need."""

    columns: Ints
    weights: Floats
    need: float

    def spare(self, values: Floats) -> float:
        return float(self.weights @ values[self.columns] - self.need)

    def plus(self, factor: float, other: "Cover") -> "Cover":
        columns, term = np.unique(np.append(self.columns, other.columns), return_inverse=True)
        weights = np.bincount(term, np.append(self.weights, factor * other.weights))
        return Cover(columns, weights.astype(float), self.need + factor * other.need)

    def is_slack(self, values: Floats) -> bool:
        return self.spare(values) > 0.3


class CutPool:
    """The rows to round, and the cuts that an LP holds now."""

    def __init__(self, knapsacks: Knapsacks) -> None:
        self._knapsacks = knapsacks
        self.loaded: list[Cover] = []

    def separate(self, values: Floats, least: Floats, most: Floats, integer: Bools) -> tuple[list[Cover], Ints]:
        """Append the cuts that `values` break and, if there are any, drop the slack ones.

        Return the new cuts, and the positions that the dropped ones had.
        """
        fractional = integer & (np.abs(values - np.rint(values)) > 1e-6)
        tried = []
        unhelped = ((each, None) for each in self._knapsacks.of_commitment)
        for spare, helping in chain(unhelped, self._knapsacks.of_flows(values)):
            # A row can be rounded if it has a fractional variable, and less than a whole unit to spare.
            largest = np.zeros(spare.shape)
            np.maximum.at(largest, spare.cells, np.abs(spare.weights))
            room = spare.value(values) + (0 if helping is None else np.maximum(helping.value(values), 0))
            is_fractional = spare.gather(fractional[spare.columns].astype(np.float64)) > 0
            if len(rows := np.flatnonzero(is_fractional & (room < largest))):
                slacks = [None] * len(rows) if helping is None else covers(helping, rows)
                pairs = zip(covers(spare, rows), slacks, strict=True)
                tried += [rounding_cut(row, values, least, most, integer, slack) for row, slack in pairs]
        found = [cut for cut in tried if cut is not None]
        slack = np.array([bool(found) and cut.is_slack(values) for cut in self.loaded], bool)
        self.loaded = [cut for cut, dropped in zip(self.loaded, slack, strict=True) if not dropped] + found
        return found, np.flatnonzero(slack)


def covers(spare: Expression, rows: Ints) -> list[Cover]:
    """The rows that say that these entries of a vector are at least 0."""
    width, wanted = spare.columns.max(initial=0) + 1, np.isin(spare.cells, rows)
    keys, term = np.unique((spare.cells * width + spare.columns)[wanted], return_inverse=True)
    ends, weights = np.searchsorted(keys, rows[1:] * width), np.bincount(term, spare.weights[wanted]).astype(float)
    return list(map(Cover, np.split(keys % width, ends), np.split(weights, ends), -spare.constant[rows]))


def stacked(cuts: list[Cover]) -> tuple[Ints, Ints, Floats, Floats]:
    """Compressed sparse rows: each cut's first entry, the entries' columns and weights, and the needs."""
    starts = np.cumsum([0, *(len(cut.columns) for cut in cuts)])
    columns = np.concatenate([np.zeros(0, np.int64), *(cut.columns for cut in cuts)])
    weights = np.concatenate([np.zeros(0), *(cut.weights for cut in cuts)])
    return starts, columns, weights, np.array([cut.need for cut in cuts], float)


def rounding_cut(
    cover: Cover, values: Floats, least: Floats, most: Floats, whole_numbers: Bools, slack: Cover | None = None
) -> Cover | None:
    """The rounding of a row that `values` break the most. Its continuous variables must have positive weights.

    `slack` is another row that holds, whose spare is added to this one.
    """
    columns, weights, x = cover.columns, cover.weights, values[cover.columns]
    helped = 0.0 if slack is None else max(slack.spare(values), 0)
    # A fixed variable is a constant, and so is a continuous one near its top, taken at its top.
    settled = (most[columns] == least[columns]) | (~whole_numbers[columns] & (2 * x > least[columns] + most[columns]))
    need = cover.need - weights @ np.where(settled, most[columns], least[columns])
    columns, weights = columns[~settled], weights[~settled]
    lower, integer = least[columns], whole_numbers[columns]
    span, x = most[columns] - lower, values[columns] - lower
    if not len(columns):
        return None

    between = integer & (x > 1e-6) & (x < span - 1e-6) & (np.abs(weights) > 1e-6)
    sizes = np.unique(np.append(np.abs(weights[between]), np.abs(weights).max() + 1e-12))[-_MOST_DIVISORS:]
    divisors = (sizes[:, None] / _FRACTIONS).ravel()
    turned = integer & (x >= span * _TURNING_POINTS)
    target = (need - turned @ (weights * span))[:, None] / divisors
    remainder = target - np.floor(target)
    # A remainder near 0 may be rounding error, and rounding it up would cut off schedules.
    usable = remainder > 1e-3
    remainder = np.where(usable, remainder, 1)

    # Only the variables that are away from their bounds decide which rounding is broken most.
    distance, signed = np.where(turned, span - x, x), np.where(turned, -weights, weights)
    away = np.flatnonzero((distance > 1e-9).any(axis=0))
    rounded = _rounded(signed[:, None, away] / divisors[:, None], remainder[..., None], integer[away])
    broken = np.ceil(target) - (rounded * distance[:, None, away]).sum(axis=-1) - helped / (divisors * remainder)
    depth = usable * broken / np.sqrt((rounded**2).sum(axis=-1) + 1e-9)
    turn, divisor = np.unravel_index(depth.argmax(), depth.shape)
    if depth[turn, divisor] < 1e-3:
        return None
    best, flipped = _rounded(signed[turn] / divisors[divisor], remainder[turn, divisor], integer), turned[turn]
    weights = np.where(flipped, -best, best)
    cut = Cover(columns, weights, np.ceil(target[turn, divisor]) - (best * span)[flipped].sum() + weights @ lower)
    return cut if slack is None else cut.plus(1 / (divisors[divisor] * remainder[turn, divisor]), slack)


def _rounded(weights: Floats, remainder: Floats, integer: Bools) -> Floats:
    whole = np.floor(weights)
    return np.where(integer, whole + np.minimum((weights - whole) / remainder, 1), weights / remainder)
