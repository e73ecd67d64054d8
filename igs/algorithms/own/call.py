"""How a user's function is called: with which arguments and which random numbers, and who is blamed if it fails."""

import inspect
import math
import random
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

import numpy as np

from igs.algorithms.method import did_you_mean
from igs.algorithms.own import reply
from igs.algorithms.problems import Problems
from igs.algorithms.progress import bar
from igs.algorithms.solution import Solution
from igs.errors import InputError
from igs.model import Scenario
from igs.objectives import Objective

Function = Callable[..., Any]
ON_REQUEST = ("realization", "objective")  # passed to a parameter of this name, if no default or option fills it
_BATCHED = "_igs_batched"
_LIBRARIES = (Path(sys.prefix) / "lib", Path(sys.base_prefix) / "lib", Path(__file__).parents[2])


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


@dataclass(frozen=True)
class OwnMethod:
    """A function with its options. Messages call it `name`, and give its files relative to `folder`."""

    function: Function
    name: str
    options: Mapping[str, Any]
    folder: Path

    def solve(
        self,
        scenario: Scenario,
        alpha: np.ndarray,
        objective: Objective,
        seed: int,
        realizations: np.ndarray,
        progress: bool = False,
    ) -> Solution:
        """A batch solution, with a row for each row of `alpha` and of `realizations`."""
        if "rng" in self.options:
            raise InputError(f"rng is no option: igs makes the generator of {self.name} from `seed`")
        count, replies = len(alpha), []
        channels = np.broadcast_to(scenario.channel, (count, scenario.users, scenario.users))
        links = scenario.power, scenario.noise, scenario.hwd_variance, scenario.hwd_complementary
        whole = getattr(getattr(self.function, "func", self.function), _BATCHED, False)  # `func` is a partial's
        calls: list[Any] = [slice(None)] if whole else list(range(count))
        with _global_generators_restored(), bar(count, progress) as advance:
            for rows in calls:
                part = Scenario(channels[rows], *links)
                replies.append(self._reply(part, alpha[rows].copy(), objective, seed, realizations[rows]))
                advance(len(replies[-1].p))
        return reply.scored(reply.joined(replies), scenario, alpha, objective)

    def _reply(
        self, scenario: Scenario, alpha: np.ndarray, objective: Objective, seed: int, realizations: np.ndarray
    ) -> reply.Reply:
        numbers, whole = np.ravel(realizations).tolist(), alpha.ndim == 2
        generators = [_generator(seed, number) for number in numbers] if "rng" in self._requested else [None]
        offered = {
            "rng": generators if whole else generators[0],
            "realization": np.array(numbers) if whole else numbers[0],
            "objective": objective,
        }
        keywords = _copied(dict(self.options)) | {name: offered[name] for name in self._requested}
        first, last = numbers[0], numbers[-1]
        place = f"realization {first}" if first == last else f"realizations {first} to {last}"
        _seed_global_generators(seed, first)
        try:
            with blamed(f"{self.name} failed on {place}", self.folder):
                returned = self.function(scenario, alpha, **keywords)
        except InputError as error:
            if isinstance(error.__cause__, TypeError):
                self._explain_wrong_call()
            raise
        try:
            return reply.read(returned, scenario)
        except InputError as error:
            place = f"realization {numbers[error.row]}" if isinstance(error, reply.RowError) else place
            raise InputError(f"{self.name} returned no usable design on {place}: {error}") from None

    @cached_property
    def _signature(self) -> inspect.Signature | None:
        try:
            return inspect.signature(self.function)
        except ValueError:  # compiled code may have none
            return None

    @cached_property
    def _named(self) -> dict[str, inspect.Parameter]:
        """The parameters that a keyword can fill. The first two take the scenario and the weights."""
        found = self._signature.parameters.values() if self._signature else ()
        return {
            one.name: one
            for place, one in enumerate(found)
            if one.kind is one.KEYWORD_ONLY or (one.kind is one.POSITIONAL_OR_KEYWORD and place >= 2)
        }

    @cached_property
    def _requested(self) -> list[str]:
        unfilled = [name for name, one in self._named.items() if one.default is one.empty and name not in self.options]
        return [name for name in self._named if name == "rng" or (name in ON_REQUEST and name in unfilled)]

    def _explain_wrong_call(self) -> None:
        """Asked only after a call has failed, since a decorator may accept more than the signature shows."""
        if self._signature is None:
            return
        known = [name for name in self._named if name != "rng"]
        if not any(one.kind is one.VAR_KEYWORD for one in self._signature.parameters.values()):
            for name in sorted(self.options.keys() - known):
                hint = did_you_mean(name, known) or f"It has: {', '.join(known) or 'none'}."
                raise InputError(f"{self.name} has no option {name!r}. {hint}") from None
        try:
            self._signature.bind(None, None, **self.options, **dict.fromkeys(self._requested))
        except TypeError as error:
            raise InputError(
                f"{self.name} cannot be called with a scenario, the weights and options: {error}"
            ) from None


def solve_with(function: Function, problems: Problems, options: Mapping[str, Any], name: str | None = None) -> Solution:
    """The solution of a call to `igs.solve`. The weights and the realizations are as a study would give them."""
    name = name or getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    weights, channels = problems.weights, problems.scenario.channel
    alpha = weights / np.array([math.fsum(row) for row in weights.tolist()])[:, None]
    realizations = np.broadcast_to(np.arange(len(channels)) if channels.ndim == 3 else 0, len(alpha))
    method = OwnMethod(function, name, options, Path.cwd())
    found = method.solve(problems.scenario, alpha, problems.objective, problems.seed, realizations, problems.progress)
    return found if problems.batched else found[0]


@contextmanager
def blamed(what: str, folder: Path) -> Iterator[None]:
    """Turn whatever the user's code raises into a message with the last line of theirs that ran."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = ((Path(frame.filename), frame.lineno) for frame in traceback.extract_tb(error.__traceback__))
        places = [
            f" ({path.relative_to(folder)}, line {line})"
            for path, line in frames
            if folder in path.parents and not any(map(path.is_relative_to, _LIBRARIES))  # they may lie in the folder
        ]
        raise InputError(f"{what}{places[-1] if places else ''}: {type(error).__name__}: {error}") from error


def _generator(seed: int, realization: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence([seed, realization], spawn_key=(0,)))


def _seed_global_generators(seed: int, realization: int) -> None:
    """So that no result depends on the block size."""
    state = np.random.SeedSequence([seed, realization], spawn_key=(1,)).generate_state(2)
    np.random.seed(state[0])
    random.seed(int(state[1]))


@contextmanager
def _global_generators_restored() -> Iterator[None]:
    """Otherwise a script that draws its channels between calls would draw the same ones every time."""
    numpys, pythons = np.random.get_state(legacy=False), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(numpys)
        random.setstate(pythons)


def _copied(option: Any) -> Any:
    """Lists and mappings, which a config can hold, are fresh in each call. A trained model is not worth copying."""
    if type(option) is dict:
        return {key: _copied(value) for key, value in option.items()}
    return [_copied(value) for value in option] if type(option) is list else option
