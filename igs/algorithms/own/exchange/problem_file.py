"""Write problems for MATLAB or as CSV. docs/reference/own-algorithm.md describes both layouts."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from igs import atomic
from igs.errors import InputError
from igs.model.scenario import Topology

Block = Mapping[str, np.ndarray]  # problems of one size, a row each
_MOST_MAT_BYTES = 2**31 - 2**20  # of one variable in the format that both MATLAB and Octave read


def write(path: Path, blocks: Iterable[Block], largest: Topology, objective: str) -> int:
    """Write each problem once, and return their number. One that is smaller than `largest` is padded with NaN."""
    with atomic.replacing(path) as temporary:
        writer = _write_mat if path.suffix.lower() == ".mat" else _write_csv
        return writer(temporary, (_padded(block, largest) for block in _distinct(blocks)), objective)


def _distinct(blocks: Iterable[Block]) -> Iterator[Block]:
    seen: set[int] = set()
    for block in blocks:
        ids = block["id"].tolist()
        new = [row for row in np.sort(np.unique(ids, return_index=True)[1]) if ids[row] not in seen]
        seen.update(ids)
        if new:
            yield {name: values[new] for name, values in block.items()}


def _padded(block: Block, largest: Topology) -> Block:
    lengths = largest.users, largest.users, *(largest.antennas or ())

    def pad(values: np.ndarray) -> np.ndarray:
        missing = [(0, lengths[axis] - length) for axis, length in enumerate(values.shape[1:])]
        return np.pad(values, [(0, 0), *missing], constant_values=np.nan) if missing else values

    return {name: pad(values) for name, values in block.items()}


def _write_mat(path: Path, blocks: Iterable[Block], objective: str) -> int:
    from scipy.io import savemat

    kept, size = [], 0
    for block in blocks:
        kept.append(block)
        size += sum(values.nbytes for values in block.values())
        if size > _MOST_MAT_BYTES:
            raise InputError("these problems take over 2 GB, which a .mat file cannot hold. Export them as .csv")
    # Counts too are doubles, since MATLAB rounds all arithmetic on integers.
    fields = {name: np.moveaxis(np.concatenate([one[name] for one in kept]), 0, -1) * 1.0 for name in kept[0]}
    with path.open("wb") as file:
        # In one struct, since variables named `power` and `alpha` would hide MATLAB's functions.
        savemat(file, {"problems": {"objective": objective, **fields}}, long_field_names=True, do_compression=True)
    return len(fields["id"])


def _write_csv(path: Path, blocks: Iterable[Block], objective: str) -> int:
    count = 0
    with path.open("w", encoding="ascii", newline="") as file:
        for block in blocks:
            columns = dict(column for name, values in block.items() for column in _columns(name, values))
            if not count:
                file.write(",".join([*columns, "objective"]) + "\n")
            for row in zip(*(values.tolist() for values in columns.values()), strict=True):
                file.write(",".join(map(repr, row)).replace("nan", "NaN") + f",{objective}\n")
            count += len(block["id"])
    return count


def _columns(name: str, values: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """An array's columns, such as `power_2` and `H_re_1_2`. Users count from 1, and a matrix goes row by row."""
    parts = {f"{name}_re": values.real, f"{name}_im": values.imag} if np.iscomplexobj(values) else {name: values}
    for part, entries in parts.items():
        for place in np.ndindex(values.shape[1:]):
            yield "_".join([part, *(str(index + 1) for index in place)]), entries[:, *place]
