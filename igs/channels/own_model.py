"""A user's function as a channel model."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from igs.channels.limits import check_counts
from igs.errors import InputError
from igs.functions.call import Call, CallError, on_realizations
from igs.functions.function import OwnFunction
from igs.functions.randomness import generator, global_generators_restored, seed_global_generators
from igs.functions.roles import MODEL
from igs.model.arguments import numbers


@dataclass(frozen=True)
class FunctionSource:
    """Each realization is `function(rng, users)`, whose module lies in `folder`.

    Only `load` runs the function, so the config must say which shape it returns.
    """

    function: OwnFunction
    folder: Path
    users: int
    realizations: int
    rx_antennas: int | None = None
    tx_antennas: int | None = None
    downlink: bool = False

    def __post_init__(self) -> None:
        check_counts(self.realizations, self.users)
        if self.rx_antennas or self.tx_antennas:
            object.__setattr__(self, "rx_antennas", self.rx_antennas or 1)
            object.__setattr__(self, "tx_antennas", self.tx_antennas or 1)

    def shape(self) -> tuple[int, int]:
        """The numbers of realizations and users."""
        return self.realizations, self.users

    def identity(self, seed: int) -> dict[str, Any]:
        """All that realization i depends on, besides i and the function's code and data."""
        fields = self.to_json()
        return {key: fields[key] for key in fields if key not in ("realizations", "folder")} | {"seed": seed}

    def load(self, seed: int, start: int, stop: int) -> np.ndarray:
        """Realizations `start` to `stop - 1`."""
        with self.function.loaded(MODEL, self.folder) as call, global_generators_restored():
            return np.array([self._draw(call, seed, realization) for realization in range(start, stop)])

    def to_json(self) -> dict[str, Any]:
        """What `from_json` needs to make this source again."""
        function = {"name": self.function.name, "options": dict(self.function.options)}
        return {"source": "function", **asdict(self), "function": function, "folder": str(self.folder)}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> FunctionSource:
        sizes = {name: value for name, value in fields.items() if name not in ("function", "folder")}
        return cls(OwnFunction(**fields["function"]), Path(fields["folder"]), **sizes)

    def _draw(self, call: Call, seed: int, realization: int) -> np.ndarray:
        seed_global_generators(MODEL, seed, realization)
        offered = {"rx_antennas": self.rx_antennas or 1, "tx_antennas": self.tx_antennas or 1}
        with on_realizations(realization):
            returned = call(generator(MODEL, seed, realization), self.users, realization=realization, **offered)
            try:
                return self._shaped(numbers("the channel", returned, complex))
            except InputError as error:
                raise CallError(f"{call.name} returned no usable channel", f": {error}") from None

    def _shaped(self, channel: np.ndarray) -> np.ndarray:
        """The channel in the set's shape. 1×1 antennas may be left out or added, and a downlink needs only one row."""
        antennas = (self.rx_antennas, self.tx_antennas) if self.rx_antennas and self.tx_antennas else ()
        shape = (self.users, self.users, *antennas)
        each_link = [(), (1, 1)] if antennas in ((), (1, 1)) else [antennas]
        if self.downlink and channel.shape in [(self.users, *link) for link in each_link]:
            return np.broadcast_to(channel.reshape(shape[1:]), shape)
        if channel.shape not in [(self.users, self.users, *link) for link in each_link]:
            advice = ". Give the set's `rx_antennas` and `tx_antennas`" if channel.ndim > 2 and not antennas else ""
            raise InputError(f"it must have the shape {shape}, got {channel.shape}{advice}")
        if self.downlink and (channel != channel[0]).any():
            raise InputError(f"a downlink has one transmitter, so return its links alone, in the shape {shape[1:]}")
        return channel.reshape(shape)
