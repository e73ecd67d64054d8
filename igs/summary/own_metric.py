"""A user's function as a metric: it is given each shard's problems and solutions, as `igs.solve` would return them."""

from dataclasses import replace

import numpy as np

from igs.algorithms.bound import Bound
from igs.algorithms.outcome import WITHOUT_A_DESIGN, Outcome
from igs.algorithms.schedule import Schedule
from igs.algorithms.solution import Solution
from igs.algorithms.status import has_design
from igs.functions.call import Call, on_realizations, placed
from igs.functions.randomness import generator, global_generators_restored, seed_global_generators
from igs.functions.roles import METRIC
from igs.functions.scores import refuse_scores, scores
from igs.model.design import Design
from igs.point import Point
from igs.store.plan_files import Algorithm
from igs.store.reader import Rows


def measured(call: Call, seed: int, algorithm: Algorithm, point: Point, rows: Rows) -> np.ndarray:
    """The metric of each row, as numbers or as truth values.

    A row without a design is in no mean, so the function does not see it, and its value means nothing.
    """
    designed = np.flatnonzero(has_design(rows["status"]))
    if not len(designed):
        return np.zeros(rows.count, bool)
    devices, channels = replace(point, place={}), point.shaped(rows["channel"])  # they hold the cross gain already
    solutions, realizations = _solutions(algorithm, point, rows), rows["realization"][designed]

    def score(chosen: np.ndarray) -> object:
        numbers = realizations[chosen]
        generators = [generator(METRIC, seed, int(one)) for one in numbers] if "rng" in call.requested else []
        seed_global_generators(METRIC, seed, int(numbers[0]))
        scenario = devices.scenario(channels[designed[chosen]])
        return call(scenario, solutions[designed[chosen]], rng=generators, realization=numbers)

    place = f"{point.in_words()}, with the designs of {algorithm.name}"
    if algorithm.own_rates and np.isnan(rows["p"]).any():
        place = f"{point.in_words()}, with {algorithm.name}. {WITHOUT_A_DESIGN}"
    with placed(place), on_realizations(realizations), global_generators_restored():
        found = scores(call.name, score, len(designed), point.users)
        refuse_scores(call.name, found, ~np.isfinite(found), "a finite number")
    values = np.zeros(rows.count, found.dtype)
    values[designed] = found
    return values


def _solutions(algorithm: Algorithm, point: Point, rows: Rows) -> Solution | Schedule:
    design = Design.from_columns(rows)
    design = design.as_matrices() if point.antennas else design
    prices = (rows[name] if rows[name].size else np.nan * rows["p"] for name in ("rate_prices", "power_prices"))
    bound = Bound(rows["bound"], algorithm.bound_scope(point), *prices)
    course = rows["status"], rows["iterations"], rows["objective"][:, None], bound, rows["seconds"]
    outcome = Outcome(design, rows["rates"], rows["objective"], *course)
    if design.shares is not None:
        return Schedule.of(outcome, batched=True)
    return Solution.of(outcome, point.objective, batched=True)
