"""What is made from the shards, and the recipe by which each such file is known to be current."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from igs.fingerprint import PACKAGE, fingerprint
from igs.store.formats import FORMAT, identify
from igs.store.layout import Results

if TYPE_CHECKING:
    from igs.config.load import Config

Record = dict[str, Any]

# The module and the function behind each rule.
MAKERS = {
    "summarize": ("igs.outputs.summary", "write"),
    "figure": ("igs.outputs.figure", "study"),
    "diagram": ("igs.outputs.figure", "diagram"),
    "export": ("igs.outputs.exports", "write"),
    "report": ("igs.report.page", "write"),
}


@dataclass(frozen=True)
class Output:
    """The files of one job after the shards. `recipe` hashes the plan files and the code that they come from."""

    rule: str
    name: str
    files: tuple[Path, ...]
    recipe: str


def files_of(results: Results, rule: str, name: str) -> tuple[Path, ...]:
    """Return the files that a rule writes for a study or a diagram."""
    if rule == "summarize":
        return (results.summary(name),)
    if rule == "export":
        return tuple(results.export(name, suffix) for suffix in (".csv", ".mat", ".tex"))
    if rule == "report":
        return (results.report,)
    return results.figure(name, ".pdf"), results.figure(name, ".png")


def plan_files(config: "Config", results: Results, manifests: dict[str, Record]) -> dict[Path, Record]:
    """Return each study's manifest and looks, and the run's index, by path."""
    files = {}
    for name, study in config.studies.items():
        labels = {key: config.algorithm(key, manifests[name]["users"]).label for key in sorted(study.algorithms)}
        given = {key: label for key, label in labels.items() if label is not None}
        files[results.manifest(name)] = manifests[name]
        looks = {"order": [*study.algorithms], "labels": given, "by_power": len(study.power or ()) > 1}
        files[results.looks(name)] = {"format": FORMAT, **looks, **study.figure}
    files[results.index] = {
        "format": FORMAT,
        "studies": [*config.studies],
        "diagrams": dict(config.diagrams),
        "claims": config.claims,
        "config_name": config.path.name,
        "config_text": config.text,
    }
    return files


def wanted(config: "Config", results: Results, files: dict[Path, Record]) -> Iterator[Output]:
    """Yield the config's outputs, the report last."""
    code = {rule: _code(module) for rule, (module, _) in MAKERS.items()}
    recipes: list[str] = []

    def output(rule: str, name: str, *parts: Any, extra: tuple[Path, ...] = ()) -> Output:
        recipes.append(identify([code[rule], *parts]))
        return Output(rule, name, files_of(results, rule, name) + extra, recipes[-1])

    for name in config.studies:
        summary = output("summarize", name, files[results.manifest(name)])
        yield summary
        yield output("figure", name, summary.recipe, files[results.looks(name)])
        yield output("export", name, summary.recipe, files[results.looks(name)])
    for name, kind in config.diagrams.items():
        yield output("diagram", name, kind)
    claims = (results.export("claims", ".csv"),) if config.claims else ()
    yield output("report", "report", recipes, files[results.index], extra=claims)


def _code(module: str) -> list[str]:
    """The module with its imports, and the templates and styles of its package."""
    beside = sorted((PACKAGE / module.split(".")[1]).rglob("[!.]*"))
    assets = [path for path in beside if path.is_file() and path.suffix != ".py" and "__pycache__" not in path.parts]
    return [fingerprint(module), *(path.read_bytes().hex() for path in assets)]
