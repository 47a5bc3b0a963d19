"""Multipliers from prices of the couplings alone, such as a heuristic or an earlier solve gives."""

import numpy as np

from ucxl.model import Floats, Prices
from ucxl.solvers.decomposition.subproblems import Multipliers
from ucxl.solvers.linear import Highs, Model
from ucxl.solvers.rules import Rules


def multipliers_at(rules: Rules, prices: Prices) -> Multipliers:
    """Each price is first brought within what its coupling allows. The resources do their best at those prices."""
    model, constant = Model(), 0.0
    flows = [(resource, resource.add_to(model)) for resource in rules.system.resources]
    unit_prices: dict[str, Floats] = {}
    for coupling in rules.system.couplings:
        given = prices.by_label.get(coupling.label, np.zeros(rules.shape[0]))[coupling.first]
        most = np.inf if coupling.price is None else coupling.price
        lower = coupling.required(rules.contingency_mw * rules.must_on)
        given = given.clip(np.where(np.isfinite(coupling.upper), -most, 0), np.where(np.isfinite(lower), most, 0))
        duals = given * coupling.hours
        constant += float(duals @ np.select([duals > 0, duals < 0], [lower, coupling.upper], 0))
        if not duals.any():
            continue
        for name, weight in coupling.weights.items():
            unit_prices[name] = unit_prices.get(name, 0) + weight.T * duals[coupling.row]
        for resource, own in flows:
            total = own.in_rows(coupling.label, *coupling.resource_weights(resource), duals[coupling.row] != 0)
            model.minimise(-duals[coupling.row] * total)
    return Multipliers(constant + Highs(model, relaxed=True).run().bound, unit_prices)
