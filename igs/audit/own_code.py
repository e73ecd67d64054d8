"""What rests on a user's own functions. The audit runs them only with `--code`, and says what it could not check."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from igs.audit.findings import Audit, Finding, first_of
from igs.audit.planned import Planned
from igs.functions.call import on_realizations
from igs.model.rates import Rates
from igs.store import codec, files, formats
from igs.store.layout import Results
from igs.store.plan_files import UserInputs
from igs.store.reader import Rows
from igs.store.specs import ChannelSpec
from igs.wording import counted

_WITH_CODE = "`--code FOLDER` checks that too, by running your code."
# For each key of `Audit.unchecked`, what it counts, and what is said of it.
_NOTES = {
    "own_rates": ("row", "Not checked: the rates in {}. A reference curve gave them, and igs did not compute them."),
    "objectives": ("row", f"Not checked: the value of your own objective in {{}}. {_WITH_CODE}"),
    "metrics": ("study", f"Not checked: the values of your own metric in the summary of {{}}. {_WITH_CODE}"),
    "channel_sets": ("channel set", "Not checked: that your own model gives the channels that are stored in {}."),
}


def check_rows(audit: Audit, shard: Planned, rows: Rows, folder: Path | None) -> None:
    """Compute a user's objective again if `folder` says where it lies, and count what remains unchecked."""
    if shard.algorithm.own_rates:
        audit.unchecked["own_rates"] += rows.count
    if shard.point.objective.functions and not folder:
        audit.unchecked["objectives"] += rows.count
    elif shard.point.objective.functions:
        stored = rows["objective"]
        with shard.point.objective.loaded(folder) as objective, on_realizations(rows["realization"]):
            value = objective.value(Rates(rows["rates"]), rows["p"], rows["alpha"])
        wrong = ~np.isclose(stored, value, rtol=1e-9, atol=1e-12)
        problem = f"the objective is stored as {{}}, but {objective.name} now gives {{}}"
        audit.findings += first_of(shard.path, wrong, problem, stored, value)


def count_models(audit: Audit, channel_sets: Collection[Path]) -> None:
    if count := sum(bool(codec.decode(ChannelSpec, files.record(path).spec).functions) for path in channel_sets):
        audit.unchecked["channel_sets"] = count


def check_source(results: Results) -> Iterator[Finding]:
    """Is the copy of the user's source still the one that the last run made? Its bytes are read, and never run."""
    inputs = formats.read_or_none(UserInputs, results.user_inputs) or UserInputs()
    for key, digest in inputs.copies.items():
        path = results.source / key
        if ".." in Path(key).parts or Path(key).is_absolute():
            yield Finding(results.user_inputs, f"it lists {key!r}, which lies outside the folder")
        elif not path.is_file():
            yield Finding(path, "the file is missing, and it is the copy of the source that made these results")
        elif formats.file_digest(path) != digest:
            yield Finding(path, "this copy of your source was altered after the run")


def edited_modules(results: Results, folder: Path) -> Iterator[str]:
    """A note on the modules in `folder` that are not those which made the results."""
    copies = (formats.read_or_none(UserInputs, results.user_inputs) or UserInputs()).copies
    present = [key for key in copies if (folder / key).is_file()]
    edited = [key for key in present if formats.file_digest(folder / key) != copies[key]]
    if edited:
        yield f"Changed since the run: {', '.join(edited)}. `igs plan` says whether that calls for a new solve."


def notes(audit: Audit) -> Iterator[str]:
    for key, (noun, sentence) in _NOTES.items():
        if count := audit.unchecked[key]:
            yield sentence.format(f"{count:,} studies" if noun == "study" and count > 1 else counted(count, noun))
