"""A stored summary, with the plan files that explain it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from igs.axes import AXES
from igs.errors import InputError
from igs.store import files as store
from igs.store import formats
from igs.store.layout import Results


@dataclass(frozen=True)
class Summary:
    """All that a figure, an export or a section of the report is made from."""

    table: pd.DataFrame
    manifest: dict[str, Any]
    looks: dict[str, Any]
    versions: dict[str, str]

    @property
    def methods(self) -> dict[str, str]:
        """The method of each algorithm, in the config's order."""
        methods = {algorithm["name"]: algorithm["method"] for algorithm in self.manifest["algorithms"]}
        return {name: methods[name] for name in self.looks["order"]}

    @property
    def varying(self) -> list[str]:
        """The axes that take more than one value."""
        return [axis for axis in AXES if self.table[axis].nunique() > 1]


def load(results: Results, study: str) -> Summary:
    """Read a summary, and refuse one that an earlier plan left behind."""
    path, manifest = results.summary(study), formats.read_json(results.manifest(study))
    record = store.record(path)
    if record["spec"].get("manifest") != formats.identify(manifest):
        raise InputError(f"{path} belongs to an earlier plan of this study. Run the workflow again to renew it.")
    return Summary(store.read(path).to_pandas(), manifest, formats.read_json(results.looks(study)), record["versions"])


def leaders(methods: dict[str, str]) -> dict[str, str]:
    """For each method, the algorithm that stands for it: the one of its own name, or else its first variant."""
    first = {method: name for name, method in reversed(methods.items())}
    return first | {method: name for name, method in methods.items() if name == method}
