"""What a solution and a schedule share: a batch of them can be indexed, made a table, and printed in a few lines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from igs.wording import counted

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The base of a frozen dataclass that holds one answer, or a batch with a leading axis of N in every field."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    rates: np.ndarray
    objective: float | np.ndarray
    status: str | np.ndarray

    def __len__(self) -> int:
        if np.ndim(self.rates) == 1:
            raise TypeError(f"this {type(self).__name__} is one answer, not a batch: use its fields, such as .p and .q")
        return len(self.rates)

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Self]:
        return (self[row] for row in range(len(self)))

    def __getitem__(self, rows: Any) -> Self:
        """One answer of a batch, or for a slice, a list or a mask, a smaller batch."""
        count = len(self)
        if isinstance(rows, str | tuple):
            raise TypeError(f"an index chooses among the {count} answers. For a field, write .p or .rates")
        chosen = rows if isinstance(rows, int | np.integer) and not isinstance(rows, bool) else np.arange(count)[rows]
        if np.ndim(chosen) > 1:
            raise IndexError(f"the index must be a number, a slice, a list or a mask; got the shape {np.shape(rows)}")
        values = {one.name: np.array(getattr(self, one.name)[chosen]) for one in fields(self)}
        if np.ndim(chosen) == 0:
            values = self._unpadded({name: value if value.ndim else value.item() for name, value in values.items()})
        return type(self)(**values)

    def to_frame(self) -> pd.DataFrame:
        """A pandas table with a row for each answer.

        Users count from 1, as in `rate_1`, `p_1`, `q_re_1` and `q_im_1`. A schedule has the mean power, `mean_p_1`.
        """
        import pandas as pd

        scalars, per_user = self._columns()
        columns = {name: np.atleast_1d(getattr(self, name)) for name in scalars}
        for name, values in per_user.items():
            columns |= {f"{name}_{user}": column for user, column in enumerate(np.atleast_2d(values).T, 1)}
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        name, users, shown = type(self).__name__, np.shape(self.rates)[-1], self._shown()
        if np.ndim(self.rates) == 1:
            head = f"{name} for {counted(users, 'user')}: {self.status}"
            lines = {key: _entries(value) for key, value in shown.items()}
        else:
            statuses = ", ".join(f"{n:,} {word}" for word, n in Counter(np.ravel(self.status).tolist()).most_common())
            head = f"{name} of {counted(len(self), 'problem')} for {counted(users, 'user')}"
            head += f": {statuses}" if statuses else ""
            lines = {key: _spread(value) for key, value in shown.items() if np.ndim(value) == 1}
            lines["rates"] = f"mean {_entries(self.rates.mean(axis=0))}" if len(self) else ""
        return "\n".join([head, *(f"  {key:<12}{text}" for key, text in lines.items() if text)])

    def _unpadded(self, values: dict[str, Any]) -> dict[str, Any]:
        """The fields of one answer, without what made it as long as the others of its batch."""
        raise NotImplementedError

    def _columns(self) -> tuple[tuple[str, ...], dict[str, np.ndarray]]:
        """The fields that are one column of a table, and the values that are a column for each user."""
        raise NotImplementedError

    def _shown(self) -> dict[str, Any]:
        """What printing shows of one answer."""
        raise NotImplementedError


def shaped(arrays: Iterable[Any], *, batched: bool) -> list[Any]:
    """A result's fields as the caller expects them: without the leading axis, unless the call was `batched`."""
    if batched:
        return list(arrays)
    return [array[0] if array.ndim > 1 else array.item() for array in arrays]


def _entries(value: Any) -> str:
    if np.ndim(value) == 0:
        return "" if np.isnan(value) else f"{value:.6g}"
    words = [f"({_entries(entry)})" if np.ndim(entry) else f"{entry:.4g}" for entry in value[:6]]
    return ", ".join([*words, "..."] if len(value) > 6 else words)


def _spread(values: np.ndarray) -> str:
    known = values[~np.isnan(values)]
    if not len(known):
        return ""
    over = f" over {len(known):,}" if len(known) < len(values) else ""
    return f"mean {known.mean():.6g}{over}, from {known.min():.6g} to {known.max():.6g}"
