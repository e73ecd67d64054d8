"""A user's function as the objective."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.functions.call import Call, CallError
from igs.functions.function import OwnFunction
from igs.functions.roles import OBJECTIVE
from igs.functions.scores import refuse_scores, scores
from igs.model.rates import Rates
from igs.objectives.base import Objective


@dataclass(frozen=True)
class OwnObjective(Objective):
    """Maximise `function(rates, power)`. It may be −inf. It can be computed only while it is `loaded`."""

    function: OwnFunction
    call: Call | None = field(default=None, compare=False, repr=False)

    unit = ""
    power_is_free = False

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.function.name

    @property
    def description(self) -> str:  # type: ignore[override]
        return f"objective “{self.function.words}”"

    @property
    def functions(self) -> tuple[OwnFunction, ...]:
        return (self.function,)

    @contextmanager
    def loaded(self, folder: Path | None) -> Iterator[Objective]:
        if self.call:
            yield self
            return
        with self.function.loaded(OBJECTIVE, folder) as call:
            yield replace(self, call=call)

    def __call__(self, rates: ArrayLike, power: ArrayLike) -> np.ndarray:
        """The function with its options, for a user's algorithm that asks for `objective`."""
        return self.merit(Rates(np.asarray(rates, float)), np.asarray(power, float))

    def value(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return self._values(rates.bits, power, in_search=False)

    def merit(self, rates: Rates, power: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """A search tries silence on purpose. If a zero rate makes the function 0/0, it only avoids that design."""
        return self._values(rates.bits, power, in_search=True)

    def _values(self, rates: np.ndarray, power: np.ndarray, *, in_search: bool) -> np.ndarray:
        """The function always gets two axes. An error names the place on the first axis of `rates`."""
        call, shape = self.call, rates.shape[:-1]
        assert call, "the function is not loaded"
        power = np.broadcast_to(power, rates.shape).reshape(-1, rates.shape[-1])
        rates, each = rates.reshape(power.shape), math.prod(shape[1:])
        try:
            values = scores(self.name, lambda rows: call(rates.take(rows, 0), power.take(rows, 0)), *rates.shape)
            values = values.astype(float, copy=False)
            if in_search and (undefined := np.isnan(values)).any():
                values[undefined & (rates == 0).any(axis=1)] = -np.inf
            refuse_scores(self.name, values, ~(values < np.inf), "a number or -inf")
        except CallError as error:
            first, stop, _ = error.rows.indices(len(rates))
            error.rows = slice(first // each, (stop - 1) // each + 1)
            raise
        return values.reshape(shape)

    def senders(self, heard: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return np.ones_like(heard)

    def check(self, weights: np.ndarray) -> None:
        if np.any(weights != weights[..., :1]):
            raise InputError(f"{self.name} takes no alpha: weigh the users in the function, or by an option of it")

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name} | ({"options": dict(self.function.options)} if self.function.options else {})
