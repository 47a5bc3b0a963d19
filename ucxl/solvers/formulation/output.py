"""What each unit produces and holds in reserve: limits, ramps and running cost."""

from dataclasses import dataclass

import numpy as np

from ucxl.model import Floats
from ucxl.solvers.formulation.awards import add_awards
from ucxl.solvers.formulation.commitment import Commitment
from ucxl.solvers.formulation.fuel import add_curved_fuel, add_filling_order, fuel_curves
from ucxl.solvers.linear import Expression, Model, lagged_sum
from ucxl.solvers.rules import Rules
from ucxl.solvers.segments import Segments, linearise, under_tangents
from ucxl.solvers.system import CURVED_FUEL


@dataclass(frozen=True, eq=False)
class Output:
    """MW produced, MW in reserve after the awards, and the other quantities by name."""

    mw: Expression
    reserve: Expression
    others: dict[str, Expression]


def add_output(model: Model, rules: Rules, var: Commitment, points: Floats | None, *, in_order: bool = False) -> Output:
    """Output, reserve and running cost. With no `points` for tangents, quadratic terms are left to the caller."""
    cost, fuel = rules.cost if points is None else under_tangents(rules.cost, points), fuel_curves(rules, points)
    segments = linearise(cost, rules.lower, rules.upper, *fuel)
    filled = _add_segments(model, rules, var, segments)
    model.minimise((cost(rules.lower) - cost.quad * rules.lower**2) * var.on)
    mw, awards = sum(filled, rules.lower * var.on), add_awards(model, rules, var)
    others = awards.by_label | (
        {CURVED_FUEL: add_curved_fuel(model, rules, var, fuel, segments, filled)} if fuel else {}
    )
    if in_order:
        add_filling_order(model, rules, segments, filled)

    # Reserve needs a variable only where more than one limit can set it; elsewhere it is capacity less output.
    capacity, two_limits = (
        capacity_of(rules, var),
        _two_limits(rules, rules.upper, rules.start_upper, rules.stop_ceiling),
    )
    _, other_limit = _limits(rules, var, rules.upper, rules.start_upper, rules.stop_ceiling)
    wanted = rules.gives_reserve & rules.system.counts("reserve")
    own, awarded = wanted & (rules.ramp_limited | two_limits), model.most(awards.up) > 0
    held = model.variables(0, own * np.maximum(model.most(capacity) - model.least(mw), 0))
    top, bottom = mw + awards.up + held, mw - awards.down
    model.require(top <= capacity, where=own | awarded | rules.ramp_limited)
    model.require(top <= other_limit, where=(own & (rules.min_up == 1)) | (awarded & two_limits))
    model.require(bottom >= rules.lower * var.on, where=model.most(awards.down) > 0)
    if rules.has_floors.any():
        for floor, switch in ((rules.start_floor, var.start), (rules.stop_floor, var.stop.later())):
            model.require(mw >= rules.lower * var.on + floor * switch, where=floor > 0)
    if rules.ramp_limited.any():
        _add_ramps(model, rules, var, mw, top, bottom)
    reserve = held + (capacity - mw - awards.up) * (wanted & ~own)
    # A line's row has every unit in it, so one term each keeps it short.
    return Output(mw if rules.system.transmission is None else model.single_terms(mw), reserve, others)


def capacity_of(rules: Rules, var: Commitment) -> Expression:
    """The most output plus reserve that the commitment allows, after a start too (Pan and Guan, 2016)."""
    limit, _ = _limits(rules, var, rules.upper, rules.start_upper, rules.stop_ceiling)
    return limit - lagged_sum(var.start, _trajectory(rules, rules.start_upper, rules.ramp_up))


def _add_segments(model: Model, rules: Rules, var: Commitment, segments: Segments) -> list[Expression]:
    """Output fills the cost's segments, each as far as a start or stop allows (Knueven et al., 2020)."""
    filled = []
    for number, (begin, width, slope) in enumerate(zip(segments.begin, segments.width, segments.slope, strict=True)):
        first, last = (np.clip(limit - begin, 0, width) for limit in (rules.start_upper, rules.stop_upper))
        room, other_room = _limits(rules, var, width, first, last)
        most = np.maximum(np.minimum(model.most(room), model.most(other_room)), 0)
        pinned = np.clip((rules.pinned - begin) * rules.count, 0, most)
        filled.append(segment := model.variables(np.fmax(pinned, 0), np.fmin(pinned, most), name=("segment", number)))
        model.require(segment <= room, where=width > 0, name=("room", number))
        model.require(segment <= other_room, where=_two_limits(rules, width, first, last), name=("other room", number))
        model.minimise(slope * segment)
    return filled


def _limits(rules: Rules, var: Commitment, full: Floats, first: Floats, last: Floats) -> tuple[Expression, Expression]:
    """A limit that is `first` in a run's first period, `last` in its last, and `full` between.

    A run of one period is both, which takes two rows (Gentile, Morales-España and Ramos, 2017).
    """
    both = _two_limits(rules, full, first, last)
    on, stop = full * var.on, var.stop.later()
    return (
        on - (full - first) * var.start - np.where(both, np.maximum(first - last, 0), full - last) * stop,
        on - np.where(both, np.maximum(last - first, 0), full - first) * var.start - (full - last) * stop,
    )


def _two_limits(rules: Rules, full: Floats, first: Floats, last: Floats) -> np.ndarray:
    return (rules.min_up == 1) & (first < full) & (last < full)


def _add_ramps(
    model: Model, rules: Rules, var: Commitment, mw: Expression, top: Expression, bottom: Expression
) -> None:
    """Between two periods on, output with its reserve moves by at most the ramp (Damcı-Kurt et al., 2016)."""
    applies = rules.ramp_limited & (np.arange(rules.shape[0])[:, None] > 0)
    stays_on, before = var.on - var.start, mw.earlier()
    lower_before, stop_upper_before = np.roll(rules.lower, 1, axis=0), np.roll(rules.stop_upper, 1, axis=0)
    rise = rules.ramp_up * stays_on + rules.start_upper * var.start - lower_before * var.stop
    fall = rules.ramp_down * stays_on + stop_upper_before * var.stop - rules.lower * var.start
    model.require(top - before <= rise, where=applies & (rules.upper - lower_before > rules.ramp_up))
    upper_before = np.roll(rules.upper, 1, axis=0)
    model.require(before - bottom <= fall, where=applies & (upper_before - rules.lower > rules.ramp_down))

    falling = _trajectory(rules, rules.stop_upper, rules.ramp_down)
    if falling:
        stop = var.stop.later()
        limit, _ = _limits(rules, var, rules.upper, rules.start_upper, rules.stop_upper)
        model.require(mw <= limit - lagged_sum(stop, {-lag: lost for lag, lost in falling.items()}), falling[1] > 0)


def _trajectory(rules: Rules, limit: Floats, ramp: Floats) -> dict[int, Floats]:
    """By distance in periods from a run's end, the MW that the ramp from or to `limit` cannot reach.

    The distance stays within the minimum up time, so that the unit is surely on; an outage would void that.
    """
    sure = rules.ramp_limited & ~rules.outage.any(axis=0)
    lost = {}
    for distance in range(1, rules.shape[0]):
        mw = np.maximum(rules.upper - limit[:-1].max(axis=0) - distance * ramp, 0) * (
            sure & (distance < rules.min_up - 1)
        )
        if not mw.any():
            break
        lost[distance] = mw
    return lost
