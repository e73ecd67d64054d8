"""A file of designs as an algorithm. Each problem takes the design of its id, which is checked and scored by us."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from igs.algorithms.answer import Answer, trace_lengths
from igs.algorithms.own import reply
from igs.algorithms.own.exchange import design_formats
from igs.algorithms.own.exchange.design_formats import SIGNALS, Arrays
from igs.algorithms.own.exchange.problems import ID_BYTES, ids_of
from igs.algorithms.problems import Problems
from igs.algorithms.status import Status
from igs.errors import InputError
from igs.model.scenario import Topology


class Designs:
    """The designs in the files of these names, which are relative to `folder`."""

    def __init__(self, names: Sequence[str], folder: Path) -> None:
        self.name = " with ".join(names)
        self._files = [_read(name, folder) for name in names]
        self._places: dict[int, tuple[int, int]] = {}  # from an id to its file and its row
        for index, arrays in enumerate(self._files):
            for row, number in enumerate(arrays["id"].astype(int).tolist()):
                other, other_row = self._places.setdefault(number, (index, row))
                if (other, other_row) != (index, row) and not _same(arrays, row, self._files[other], other_row):
                    both = f"design {other_row + 1:,} of {names[other]} and design {row + 1:,} of {names[index]}"
                    raise InputError(f"{both} differ, but both have the id {number}. Keep one of them")

    def lacks(self, problems: Problems) -> np.ndarray:
        """Whether each problem is without a design."""
        return np.array([number not in self._places for number in ids_of(problems).tolist()])

    def answer(self, problems: Problems) -> Answer:
        """The problems' checked designs, with the seconds that the file reports for each, or NaN."""
        ids, scenario = ids_of(problems).tolist(), problems.scenario
        rows = []
        for number, realization in zip(ids, problems.realizations, strict=True):
            if number not in self._places:
                raise InputError(f"{self.name} has no design for the id {number}, of realization {realization}")
            index, row = self._places[number]
            rows.append({name: values[row] for name, values in self._files[index].items()})
        flags = np.array([row["exitflag"] for row in rows])
        try:
            given = {
                name: [_per_user(row[name], name, scenario.topology, at) for at, row in enumerate(rows)]
                for name in SIGNALS
            }
            told = {name: [row[name] for row in rows] for name in ("iterations", "trace")}
            status = np.select(
                [flags > 0, flags == 0], [Status.CONVERGED, Status.ITERATION_LIMIT], Status.SOLVER_FAILED
            )
            batch = scenario.with_channel(problems.for_each(scenario.channel))
            checked = reply.read({**given, **told, "status": status}, batch, self.name, first_user=1)
        except reply.RowError as error:
            place = f"design {self._places[ids[error.row]][1] + 1:,}, with the id {ids[error.row]}"
            raise InputError(f"{self.name}: {place}, is not usable: {error}") from None
        return replace(checked, seconds=np.array([row["seconds"] for row in rows]))


def _per_user(given: np.ndarray, name: str, topology: Topology, at: int) -> np.ndarray:
    """One design's p or q in the problem's shape. In a study of several sizes, designs are padded to the largest."""
    users, size = topology.users, (topology.antennas or (1, 1))[1]
    shape = (users, size, size) if topology.antennas else (users,)
    stands_for_all = given.shape == (1,) if size == 1 else given.ndim == 1 and not _filled(given)
    if stands_for_all and (name[0] == "q" or (name == "p_common" and not _filled(given))):
        given = np.full(shape, given[0])
    matrices = given.reshape(len(given), *(given.shape[1:] or (1, 1)))
    values = matrices[:users, :size, :size]
    if values.shape != (users, size, size) or _filled(values) != _filled(matrices):
        found = "×".join(map(str, given.shape))
        antennas = f" with a {size}×{size} matrix each" if topology.antennas else ""
        raise reply.RowError(f"{name} has {found} entries, and the problem has {users} users{antennas}", at)
    if not np.isfinite(values).all():
        advice = "Where a method fails, give its best design or zeros, and the exitflag -1"
        raise reply.RowError(f"{name} has an entry that is missing or not finite. {advice}", at)
    if name[0] == "p" and not topology.antennas and values.imag.any():
        raise reply.RowError(f"{name} is complex. Save real({name})", at)
    return values.reshape(shape)


def _filled(values: np.ndarray) -> int:
    """The number of entries that are neither 0 nor NaN, and so are no padding."""
    return int(np.count_nonzero(np.nan_to_num(values)))


def _same(first: Arrays, row: int, second: Arrays, other_row: int) -> bool:
    return all(np.array_equal(first[name][row], second[name][other_row], equal_nan=True) for name in SIGNALS)


def _read(name: str, folder: Path) -> Arrays:
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path's raises on "~name.csv")
    try:
        if not path.is_file():
            raise InputError(f"there is no such file in {path.parent}. `igs export` writes the problems to solve")
        return _completed(
            design_formats.from_mat(path) if path.suffix.lower() == ".mat" else design_formats.from_csv(path)
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: the file cannot be read: {error.strerror or error}") from None


def _completed(given: Arrays) -> Arrays:
    """Every array, with what the file leaves out filled in."""
    count = len(given["id"])
    for name in given.keys() - set(SIGNALS):
        if given[name].imag.any():
            raise InputError(f"`{name}` must be real")
        given[name] = given[name].real
    if "q_common" in given and "p_common" not in given:
        raise InputError("it has `q_common`, but no `p_common`")
    given = {"p_common": np.zeros((count, 1)), "q_common": np.zeros((count, 1))} | given
    trace = given.setdefault("trace", np.empty((count, 0)))
    steps = np.maximum(trace_lengths(trace), 1)
    found = {"exitflag": np.ones(count), "seconds": np.full(count, np.nan), "iterations": steps} | given
    ids, seconds = found["id"], found["seconds"]
    with np.errstate(invalid="ignore"):
        for name, wrong, rule in (
            ("id", ~((ids >= 0) & (ids < 256**ID_BYTES) & (ids % 1 == 0)), "the id of an exported problem"),
            ("exitflag", np.isnan(found["exitflag"]), "a number"),
            ("seconds", (seconds < 0) | np.isinf(seconds), "a time"),
        ):
            for row in np.flatnonzero(wrong)[:1]:
                raise InputError(f"in design {row + 1:,}, `{name}` must be {rule}, got {found[name][row]:g}")
    if count and ids.max() > 1e12 and (np.mean(ids % 1e6 == 0) > 0.5 or np.all(ids == ids.astype(np.float32))):
        raise InputError("the ids were rounded. Save them as doubles, or as text with all their 15 digits")
    return found
