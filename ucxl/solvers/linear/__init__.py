"""Linear models written as array equations, and HiGHS to solve them."""

from ucxl.solvers.linear.expression import Expression, joined, lagged_sum, trailing_sum
from ucxl.solvers.linear.highs import Highs, NamedBasis, Solution
from ucxl.solvers.linear.model import Model, Rows

__all__ = ["Expression", "Highs", "Model", "NamedBasis", "Rows", "Solution", "joined", "lagged_sum", "trailing_sum"]
