"""How a user's function is called: with which arguments, and with which random numbers."""

import inspect
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

import numpy as np

from igs.algorithms.answer import Answer
from igs.algorithms.options import did_you_mean
from igs.algorithms.own import reply
from igs.algorithms.own.modules import Function, blamed
from igs.algorithms.problems import Problems
from igs.algorithms.progress import Meter
from igs.algorithms.solver import Options
from igs.errors import InputError
from igs.model import Scenario

# Each is passed to a parameter of its name, if no default and no option fills that parameter.
ON_REQUEST = ("realization", "objective", "csi_error")
_BATCHED = "_igs_batched"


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
class Caller:
    """Calls a function with its options. Messages call it `name`, and give its files relative to `folder`."""

    function: Function
    name: str
    options: Options
    folder: Path

    def answer(self, problems: Problems, seed: int, progress: Meter) -> Answer:
        """The function's checked replies to all problems."""
        if "rng" in self.options:
            raise InputError(f"rng is no option: igs makes the generator of {self.name} from `seed`")
        channels, alpha, replies = problems.for_each(problems.scenario.channel), problems.alpha, []
        takes_a_batch = getattr(getattr(self.function, "func", self.function), _BATCHED, False)  # `func`: a partial
        calls: list[slice | int] = [slice(None)] if takes_a_batch else list(range(len(problems)))
        with _global_generators_restored(), progress(len(problems)) as advance:
            for rows in calls:
                scenario = problems.scenario.with_channel(channels[rows])
                replies.append(self._reply(problems, scenario, alpha[rows].copy(), problems.realizations[rows], seed))
                advance(len(replies[-1].status))
        answer = Answer.stacked(replies)
        return replace(answer, notes=(*answer.notes, *self._notes(problems)))

    def _reply(
        self, problems: Problems, scenario: Scenario, alpha: np.ndarray, realizations: np.ndarray, seed: int
    ) -> Answer:
        """One call, for the part of the problems that the other arguments describe."""
        numbers = np.ravel(realizations).tolist()
        generators = [_generator(seed, number) for number in numbers] if "rng" in self._requested else [None]
        offered = {
            "rng": generators if scenario.is_batch else generators[0],
            "realization": np.array(numbers) if scenario.is_batch else numbers[0],
            "objective": problems.objective,
            "csi_error": float(problems.csi_error),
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
            return reply.read(returned, scenario, self.name)
        except InputError as error:
            place = f"realization {numbers[error.row]}" if isinstance(error, reply.RowError) else place
            raise InputError(f"{self.name} returned no usable design on {place}: {error}") from None

    def _notes(self, problems: Problems) -> Iterator[str]:
        if problems.csi_error and "csi_error" in self._named.keys() - {*self._requested, *self.options}:
            yield (
                f"{self.name} keeps its default for csi_error, and is not told the study's value. "
                "To get that value, remove the default."
            )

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
