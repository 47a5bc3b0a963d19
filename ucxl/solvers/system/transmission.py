"""The network. Its flow limits are lazy: a line gets rows only once a dispatch has loaded it (Xavier et al., 2019)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from ucxl.model import BUSES, ENERGY, LINES, Bools, Floats, Ints, Network, Prices, Problem, load_shares
from ucxl.solvers.system.buses import NO_TRIP, BusCoupling, FlowLimit, IslandBalance
from ucxl.solvers.system.coupling import Coupling
from ucxl.solvers.system.resource import Resource, placed

if TYPE_CHECKING:
    from ucxl.solvers.system.shift_factors import Topology

_TOLERANCE = 1e-5  # MW
_WORST = 20  # lines a period at a time: relieving them relieves many others
_NEAR = 0.9  # a line that is added gets a row in each period in which it carries this share of its limit


@dataclass(frozen=True, eq=False)
class Transmission:
    problem: Problem
    network: Network
    unit_bus: Ints

    def take(self, units: Ints) -> Self:
        return replace(self, unit_bus=self.unit_bus[units])

    def island_balances(self) -> list[Coupling]:
        islands: dict[bytes, tuple[Bools, Bools]] = {}
        for topology, periods in self._topologies:
            sizes = np.bincount(topology.island)
            for island in np.delete(np.arange(len(sizes)), sizes.argmax()):
                inside = topology.island == island
                islands[inside.tobytes()] = inside, periods | islands.get(inside.tobytes(), (inside, False))[1]
        balances: list[Coupling] = []
        for number, (inside, periods) in enumerate(islands.values()):
            name = self.network.buses[inside.argmax()]
            words = f"the demand at {name}" if inside.sum() == 1 else f"the demand in the island of {name}"
            rows = inside.astype(float), periods, 0.0, 0.0
            balances.append(
                IslandBalance.over(self.problem, self.unit_bus, *rows, label=f"island:{number}", words=words)
            )
        return balances

    def overloads(
        self, mw: Floats, given: Iterable[tuple[Resource, Floats]], known: Sequence[Coupling], share: float
    ) -> list[Coupling]:
        """Rows, beyond the `known`, for the lines that these MW load above a share of their limits."""
        injections = sum((part @ each.at_buses for each, part in given), mw @ placed(self.unit_bus, self.network))
        injections = injections - self.problem.bus_demand
        watched: dict[tuple[int, int], Bools] = {}
        for each in known:
            if isinstance(each, FlowLimit):
                watched[each.line, each.trip] = each.bounded | watched.get((each.line, each.trip), False)
        found: list[Coupling] = []
        for topology, periods in self._topologies:
            lines, trips, excess, near = self._loaded(topology, topology.flows(injections) * periods[:, None], share)
            for k, key in enumerate(zip(lines.tolist(), trips.tolist(), strict=True)):
                near[:, k] &= periods & ~watched.get(key, np.False_)
            chosen = _worst(lines, np.where(near & (excess > _TOLERANCE), excess, 0), share < 1)
            found += self._flow_limits(topology, lines[chosen], trips[chosen], near[:, chosen])
        return found

    def reported(self, prices: Prices, couplings: Sequence[Coupling]) -> Prices:
        """With the prices of buses and lines in place of those of the rows."""
        by_label, demand = dict(prices.by_label), self.problem.bus_demand
        buses, lines = prices.energy[:, None] + 0 * demand, np.zeros((len(demand), len(self.network.lines)))
        for each in couplings:
            if isinstance(each, BusCoupling):
                price = by_label.pop(each.label)
                buses += price[:, None] * each.factors
                if isinstance(each, FlowLimit):
                    lines[:, each.line] += np.abs(price)
        ends, links = self.network.lines, self.network.lines.is_link
        is_open = False if ends.derating is None else ends.derating[:, links] == 0
        lines[:, links] = np.where(is_open, 0, np.abs(buses[:, ends.to_bus[links]] - buses[:, ends.from_bus[links]]))
        if self.problem.unserved_cost is not None:  # one more MWh can always go unserved
            buses = np.where(demand >= 0, np.minimum(buses, self.problem.unserved_cost), buses)
        return Prices(by_label | {ENERGY: (buses * load_shares(demand)).sum(axis=1), BUSES: buses, LINES: lines})

    @cached_property
    def _topologies(self) -> list[tuple["Topology", Bools]]:
        from ucxl.solvers.system.shift_factors import topologies  # scipy takes a while to import

        return topologies(self.network)

    @cached_property
    def _ratings(self) -> Mapping[bool, tuple[Floats, Floats]]:
        """Reverse and forward, by whether another line has tripped."""
        return {tripped: self.network.lines.ratings(len(self.network.load), tripped) for tripped in (False, True)}

    def _bounds(self, lines: Ints, trips: Ints) -> tuple[Floats, Floats]:
        pairs = zip(self._ratings[False], self._ratings[True], strict=True)
        reverse, forward = (np.where(trips == NO_TRIP, usual[:, lines], after[:, lines]) for usual, after in pairs)
        return -reverse, forward

    def _loaded(self, topology: "Topology", flows: Floats, share: float) -> tuple[Ints, Ints, Floats, Bools]:
        """The lines and trips that may be over; and by period and those, the MW over and whether it is near."""
        lines = np.flatnonzero(~self.network.lines.is_link)
        trips, mw = np.full(len(lines), NO_TRIP), flows[:, lines]
        tripped, moved = topology.trips
        if len(tripped):
            largest = np.abs(flows).max(axis=0)
            room = share * np.minimum(*self._ratings[True]).min(axis=0) - largest
            which, line = np.nonzero(np.abs(moved) * largest[tripped, None] > room)
            after = flows[:, line] + moved[which, line] * flows[:, tripped[which]]
            lines, trips, mw = np.append(lines, line), np.append(trips, tripped[which]), np.hstack([mw, after])
        least, most = self._bounds(lines, trips)
        excess = np.maximum(mw - share * most, share * least - mw)
        over, nearly = (excess > _TOLERANCE).any(axis=0), min(share, _NEAR)
        near = (mw > nearly * most) | (mw < nearly * least)
        return lines[over], trips[over], excess[:, over], near[:, over]

    def _flow_limits(self, topology: "Topology", lines: Ints, trips: Ints, periods: Bools) -> Iterator[FlowLimit]:
        factors, circulating, names = topology.factors(lines), topology.circulating[lines], self.network.lines.names
        if (after := trips != NO_TRIP).any():
            tripped, moved = topology.trips
            shares = moved[np.searchsorted(tripped, trips[after]), lines[after]]
            factors[after] += shares[:, None] * topology.factors(trips[after])
            circulating[after] += shares * topology.circulating[trips[after]]
        least, most = (bound - circulating for bound in self._bounds(lines, trips))
        for k, (line, trip) in enumerate(zip(lines.tolist(), trips.tolist(), strict=True)):
            # An island's injections add up to nothing, so any bus can be the reference. The median gives most zeros.
            inside = topology.island == topology.island[self.network.lines.from_bus[line]]
            centred = (factors[k] - np.sort(factors[k, inside])[inside.sum() // 2]) * inside
            words = f"the flow on {names[line]}" + ("" if trip == NO_TRIP else f" after {names[trip]} trips")
            yield FlowLimit.over(
                *(self.problem, self.unit_bus, centred * (np.abs(centred) > 1e-10), periods[:, k]),
                *(least[:, k], most[:, k]),
                label=f"line:{line}:{trip}:{periods[:, k].argmax()}",
                words=words,
                line=line,
                trip=trip,
            )


def _worst(lines: Ints, excess: Floats, every_line: bool) -> Ints:
    """The columns that are, in some period, the worst for their line and among the worst of all."""
    chosen = np.zeros(len(lines), bool)
    for row in excess:
        order = np.argsort(-row, kind="stable")[: np.count_nonzero(row)]
        firsts = np.sort(np.unique(lines[order], return_index=True)[1])
        chosen[order[firsts if every_line else firsts[:_WORST]]] = True
    return np.flatnonzero(chosen)
