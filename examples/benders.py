"""Build power plants before the demand is known, by Benders cuts (the L-shaped method).

The master chooses capacities, and guesses their expected running cost. One dispatch LP is solved
again for each scenario. Its duals give a plane below the true running cost, which the master adds.
"""

import numpy as np

import sparselp

BUILDING = np.array([10.0, 7.0, 16.0, 6.0])  # for a unit of each plant's capacity
RUNNING = np.array([40.0, 45.0, 32.0, 55.0])  # for a unit of its output
SHORTAGE = 100.0  # for a unit of demand that is not met
DEMANDS = np.linspace(5, 15, 21)  # equally likely


def running_cost(dispatch, capacity):
    """Its expected value, and the rate at which each plant's capacity changes that."""
    dispatch.set_col_bounds(range(capacity.size), 0, capacity)
    costs, slopes = [], []
    for demand in DEMANDS:
        dispatch.set_row_bounds([0], demand, np.inf)
        result = dispatch.solve()
        costs.append(result.objective)
        slopes.append(np.minimum(result.col_dual[:-1], 0))
    return np.mean(costs), np.mean(slopes, axis=0)


def main():
    supply = np.ones((1, RUNNING.size + 1))
    dispatch = sparselp.Model(sparselp.Problem([*RUNNING, SHORTAGE], supply, 0, np.inf))
    master = sparselp.Model()
    master.add_cols([*BUILDING, 1.0], None)
    while True:
        plan = master.solve()
        capacity, guess = plan.x[:-1], plan.x[-1]
        cost, slope = running_cost(dispatch, capacity)
        if cost <= guess * (1 + 1e-9):
            break
        master.add_rows([*-slope, 1.0], cost - slope @ capacity, np.inf)
    print(f"build {capacity.round(3)} for {plan.objective:.3f}, after {master.shape[0]} cuts")
    return plan.objective


if __name__ == "__main__":
    main()
