"""The state of one solve: the best schedule, the best bound, and when to stop."""

import copy
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ucxl.checker import check_schedule
from ucxl.model import Costs, Prices, Problem, Result, Schedule, relative_gap
from ucxl.solvers.clock import COMPILER, Clock
from ucxl.solvers.rules import Rules

# A gap this small in money is closed, whatever the share asked for.
HALF_A_CENT = 0.005
_DISPATCH_SECONDS = 3e-5  # for each unit and period


@dataclass(frozen=True)
class Progress:
    """How a solve stands. What is not known yet is None."""

    seconds: float
    cost: float | None
    bound: float | None
    gap: float | None
    compiling: bool = field(default=False, kw_only=True)  # the clock stands still meanwhile
    # The best schedule so far as a Result with the status `solving`. Rolling windows have none until the end.
    so_far: Callable[[], Result] | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A schedule that has passed the checker. It has prices once it has been dispatched exactly."""

    schedule: Schedule
    costs: Costs
    cost: float
    prices: Prices | None

    @cached_property
    def scale(self) -> float:
        return self.costs.scale


class Search:
    """Engines report here as they go, so the best so far is at hand whenever the solve is stopped."""

    def __init__(self, problem: Problem, start: Result | None = None) -> None:
        self.problem = problem
        self.start = start if start and start.problem.shape == problem.shape else None  # an earlier, like solve
        self.multipliers: Prices | None = None
        self.best: Incumbent | None = None
        self.bound = -np.inf  # infinite once the problem is proven infeasible
        self.notes: list[str] = []
        self.rejected: str | None = None  # the checker's first complaint about the latest schedule that failed
        self.stop = threading.Event()
        self._parent: Search | None = None
        self.clock = Clock()
        self._lock = threading.Lock()

    def fork(self) -> "Search":
        """A copy for a side search on another thread. What it finds stays in it, and it stops when this is done."""
        fork = copy.copy(self)
        fork._parent, fork._lock = self, threading.Lock()
        return fork

    def adopt(self, fork: "Search") -> None:
        """Take over a fork's schedule, if it is better and still wanted."""
        with self._lock:
            if fork.cost < self.cost and not self.closed:
                self.best = fork.best

    def offer(self, schedule: Schedule, prices: Prices | None = None) -> float:
        """Keep a schedule if it passes the checker and is the best so far. Return its cost, infinite if it fails."""
        check = check_schedule(self.problem, schedule)
        if check.violations:
            self.rejected = str(check.violations[0])
            return np.inf
        cost = check.total_cost
        with self._lock:
            # An exact dispatch wins over a solver's raw one that is cheaper only by its tolerances.
            gains_prices = prices is not None and self.best is not None and self.best.prices is None
            if cost < self.cost + (1e-4 + 1e-9 * abs(cost) if gains_prices else 0):
                self.best = Incumbent(schedule, check.costs, cost, prices)
        return cost

    def prove(self, bound: float) -> None:
        """Record that no schedule costs less than `bound`."""
        with self._lock:
            self.bound = max(self.bound, bound)

    @property
    def cost(self) -> float:
        return np.inf if self.best is None else self.best.cost

    @property
    def scale(self) -> float:
        """What the gap is a share of, as far as is known."""
        return self.best.scale if self.best else abs(self.bound)

    @property
    def allowance(self) -> float:
        """How far the cost may lie above the bound."""
        return max(self.problem.settings.gap * self.best.scale, HALF_A_CENT) if self.best else 0.0

    @property
    def open_gap(self) -> float:
        """What is still to be closed."""
        return self.cost - self.allowance - self.bound

    @property
    def closed(self) -> bool:
        """Whether the best schedule is proven within the gap, or the problem infeasible."""
        return self.bound >= self.cost - self.allowance

    @cached_property
    def rules(self) -> Rules:
        return Rules.of(self.problem)

    @property
    def seconds(self) -> float:
        return self.clock.seconds

    @property
    def seconds_left(self) -> float:
        """The time left for searching, which is the limit less what the last dispatch will need."""
        limit = self.problem.settings.time_limit
        return limit - min(_DISPATCH_SECONDS * self.problem.available.size, limit / 5) - self.seconds

    @property
    def stopped(self) -> bool:
        return self.stop.is_set() or self.seconds_left <= 0 or (self._parent is not None and self._parent.done)

    @property
    def done(self) -> bool:
        return self.closed or self.stopped

    def progress(self) -> Progress:
        best, bound = self.best, float(self.bound) if np.isfinite(self.bound) else None
        cost = None if best is None else best.cost
        gap = None if best is None or bound is None else relative_gap(best.costs, bound)
        return Progress(self.seconds, cost, bound, gap, compiling=COMPILER.busy)
