"""A stored summary, with the plan files that explain it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from igs.errors import InputError
from igs.store import files, formats
from igs.store.layout import Results
from igs.store.plan_files import Manifest, Presentation, manifest_identity, read_manifest
from igs.summary.metrics import is_optimised

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Summary:
    """All that a figure, an export or a section of the report is made from."""

    table: "pd.DataFrame"
    manifest: Manifest
    presentation: Presentation
    versions: Mapping[str, str]

    @property
    def methods(self) -> dict[str, str]:
        """The method of each algorithm, in the config's order."""
        return {name: self.manifest.algorithm(name).method for name in self.presentation.order}

    @property
    def shows_what_was_optimised(self) -> bool:
        """Whether its values are the objective's, on the problems that were solved."""
        of_metric = "mean" in self.table and self.manifest.kind != "gap"
        return (is_optimised(self.manifest) or not of_metric) and not any(one.rescored for one in self.manifest.grid)

    @property
    def varying(self) -> list[str]:
        """The axes that take more than one value."""
        return [axis for axis in self.manifest.axes if len({point[axis] for point in self.manifest.grid}) > 1]


def load(results: Results, study: str) -> Summary:
    """Read a summary, and refuse one that an earlier plan left behind."""
    path = results.summary(study)
    table, record = files.read(path), files.record(path)
    if record.spec.get("manifest") != manifest_identity(results, study):
        raise InputError(f"{path} belongs to an earlier plan of this study. Run the workflow again to renew it.")
    presentation = formats.read(Presentation, results.presentation(study))
    return Summary(table.to_pandas(), read_manifest(results, study), presentation, record.versions)


def representatives(methods: Mapping[str, str]) -> dict[str, str]:
    """For each method, the algorithm that stands for it: the one of its own name, or else its first variant."""
    first = {method: name for name, method in reversed(list(methods.items()))}
    return first | {method: name for name, method in methods.items() if name == method}
