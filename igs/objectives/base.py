"""What every objective says about itself. The rest of igs asks it, and assumes nothing."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from igs.errors import InputError
from igs.functions.function import OwnFunction
from igs.model.rates import Rates

RATE_SHORTFALL = 1e-9  # by how many bits a rate may miss a least rate and still count as meeting it


@dataclass(frozen=True)
class Objective(ABC):
    """What a design is judged by. A subclass's fields are its parameters, in Python and in a config alike.

    Arrays have a last axis of K users. `weights` are α over its largest entry.
    """

    name: ClassVar[str]  # in a config
    description: ClassVar[str]  # in a caption
    unit: ClassVar[str]
    maximised: ClassVar[bool] = True
    relative_tolerance: ClassVar[bool] = False  # `tolerance` is a share of the value, and not in its unit
    takes_weights: ClassVar[bool] = True
    power_is_free: ClassVar[bool] = True  # so a lone link sends at its highest rate

    @abstractmethod
    def value(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The value of a design at which the users reach these rates and send this mean transmit power."""

    def merit(self, rates: Rates, power: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The value of a design that a search only tries."""
        return self.value(rates, power, weights)

    @abstractmethod
    def senders(self, heard: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Who may send in an optimal design, given whose direct link and budget let them be `heard` at all."""

    @property
    def functions(self) -> tuple[OwnFunction, ...]:
        """The user's functions that compute it."""
        return ()

    def loaded(self, folder: Path | None) -> AbstractContextManager["Objective"]:
        """The objective with those functions imported from `folder`."""
        return nullcontext(self)

    def least_rates(self, users: int) -> np.ndarray:
        """The rate that each user must get, (K,)."""
        return np.zeros(users)

    def check(self, weights: np.ndarray) -> None:
        """Refuse weights, (K,) or (N, K), that do not go with this objective, and least rates for another K."""
        if not self.takes_weights and np.any(weights != weights[..., :1]):
            raise InputError(f"{self.name} takes no alpha: min_rates says what each user gets")
        self.least_rates(weights.shape[-1])

    def misses(self, rates: np.ndarray) -> np.ndarray:
        """Whether these rates leave some user short of its least rate."""
        least = self.least_rates(rates.shape[-1])
        if not np.count_nonzero(least):
            return np.zeros(rates.shape[:-1], bool)
        return np.any(rates < least - RATE_SHORTFALL, axis=-1)

    def with_profile(self, profile: str) -> "Objective":
        """The objective that a method solves when its option `profile` has this value."""
        return self

    def gap(self, value: Any, better: Any) -> Any:
        """How far `value` falls short of `better`, such as a bound, in the objective's unit."""
        return better - value if self.maximised else value - better

    def allowed_gap(self, value: Any, tolerance: float) -> Any:
        """The widest gap between `value` and its bound that counts as closed."""
        return tolerance * np.abs(value) if self.relative_tolerance else tolerance

    def to_json(self) -> dict[str, Any]:
        """The name and the parameters, as a config gives them. Equal objectives give equal JSON."""
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"name": self.name} | {key: list(v) if isinstance(v, tuple) else v for key, v in given.items()}
