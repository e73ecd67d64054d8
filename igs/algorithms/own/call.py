"""How a user's algorithm is called: once for each problem, or once for the whole batch."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.own import reply
from igs.algorithms.problems import Problems
from igs.algorithms.solver import OWN_RATES, Setup
from igs.errors import InputError
from igs.functions.call import Call, CallError, on_realizations
from igs.functions.modules import Function
from igs.functions.randomness import generator, global_generators_restored, seed_global_generators
from igs.functions.roles import ALGORITHM
from igs.model import Scenario

_BATCHED = "_igs_batched"
_NAME_OF_A_POWER = re.compile(r"p|p_?(max|t|tx)|(max_?)?(power|budget)s?|snr(_?db)?|noise|sigma2?|n0", re.IGNORECASE)


def batched(function: Function) -> Function:
    """Mark your own algorithm as one that takes a whole batch in one call.

    It then gets a scenario of N channels and `alpha` as (N, K), and returns `p` and `q` as (N, K). If it asks for
    them, `realization` has N numbers, and `rng` is a list of N generators.

    >>> import igs
    >>> @igs.batched
    ... def full_power(scenario, alpha):
    ...     return np.broadcast_to(scenario.power, alpha.shape), 0
    >>> igs.solve(igs.Scenario([np.eye(2)] * 3, power=3), full_power).objective.round(9)
    array([2., 2., 2.])
    """

    @wraps(function, updated=())
    def marked(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **keywords)

    setattr(marked, _BATCHED, True)
    return marked


def answer(call: Call, problems: Problems, setup: Setup) -> Answer:
    """The function's checked replies to all problems."""
    if "rng" in call.options:
        raise InputError(f"rng is no option: igs makes the generator of {call.name} from `seed`")
    channels, alpha, replies = problems.for_each(problems.scenario.channel), problems.alpha, []
    takes_a_batch = getattr(getattr(call.function, "func", call.function), _BATCHED, False)  # `func`: a partial
    calls: list[slice | int] = [slice(None)] if takes_a_batch else list(range(len(problems)))
    with global_generators_restored(), setup.progress(len(problems)) as advance:
        for rows in calls:
            scenario, numbers = problems.scenario.with_channel(channels[rows]), np.ravel(problems.realizations[rows])
            offered = _offered(call, problems, scenario, numbers.tolist(), setup.seed)
            seed_global_generators(ALGORITHM, setup.seed, int(numbers[0]))
            with on_realizations(numbers):
                replies.append(_read(call(scenario, alpha[rows].copy(), **offered), scenario, call.name, setup))
            advance(len(numbers))
    stacked = Answer.stacked(replies)
    return replace(stacked, notes=(*stacked.notes, *_notes(call, problems)))


def _offered(call: Call, problems: Problems, scenario: Scenario, realizations: list[int], seed: int) -> dict[str, Any]:
    """What the function may ask for, in one call for these realizations."""
    generators = [generator(ALGORITHM, seed, one) for one in realizations] if "rng" in call.requested else [None]
    return {
        "rng": generators if scenario.is_batch else generators[0],
        "realization": np.array(realizations) if scenario.is_batch else realizations[0],
        "objective": problems.objective,
        "csi_error": float(problems.csi_error),
    }


def _read(returned: Any, scenario: Scenario, name: str, setup: Setup) -> Answer:
    read, wanted = (reply.read_rates, "rates") if setup.backend == OWN_RATES else (reply.read, "design")
    try:
        return read(returned, scenario, name)
    except InputError as error:
        rows = slice(error.row, error.row + 1) if isinstance(error, reply.RowError) else slice(None)
        raise CallError(f"{name} returned no usable {wanted}", f": {error}", rows) from None


def _notes(call: Call, problems: Problems) -> Iterator[str]:
    if _NAME_OF_A_POWER.fullmatch(call.second_parameter):
        yield (
            f"{call.name} gets the users' weights alpha in its second parameter, {call.second_parameter}. "
            "The power budgets are scenario.power, and the noise powers are scenario.noise."
        )
    if problems.csi_error and "csi_error" in call.parameters.keys() - {*call.requested, *call.options}:
        yield (
            f"{call.name} keeps its default for csi_error, and is not told the study's value. "
            "To get that value, remove the default."
        )
