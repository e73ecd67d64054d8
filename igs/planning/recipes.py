"""What is made from the shards, and the recipe by which each such file is known to be current."""

import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from igs.figures.style import spare_styles
from igs.fingerprint import PACKAGE, fingerprint, source_digest
from igs.store import codec, formats
from igs.store.layout import Results, table_suffix
from igs.store.plan_files import Heading, Index, Manifest, Presentation, Receipt

if TYPE_CHECKING:
    from igs.config.config import Config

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


@dataclass(frozen=True)
class PlanFiles:
    """The run's index, and each study's manifest and presentation."""

    index: Index
    manifests: Mapping[str, Manifest]
    presentations: Mapping[str, Presentation]

    def by_path(self, results: Results) -> dict[Path, Index | Manifest | Presentation]:
        """Each of them by its path, in the order in which they are written."""
        files: dict[Path, Index | Manifest | Presentation] = {}
        for study, presentation in self.presentations.items():
            files[results.manifest(study)] = self.manifests[study]
            files[results.presentation(study)] = presentation
        return files | {results.index: self.index}


def output_jobs(config: "Config") -> list[tuple[str, str]]:
    """Return the rule and the name of each job after the shards, the report last."""
    studies = [(rule, name) for name in config.studies for rule in ("summarize", "figure", "export")]
    return [*studies, *(("diagram", name) for name in config.diagrams), ("report", "report")]


def files_of(results: Results, rule: str, name: str, studies: Collection[str], *, claims: bool) -> tuple[Path, ...]:
    """Return the files that a rule writes for a diagram, or for one of the config's `studies`."""
    if rule == "summarize":
        return (results.summary(name),)
    if rule == "export":
        return tuple(results.export(name, suffix) for suffix in (".csv", ".mat", ".tex", table_suffix(studies)))
    if rule == "report":
        return (results.report, results.export("claims", ".csv")) if claims else (results.report,)
    return results.figure(name, ".pdf"), results.figure(name, ".png")


def plan_files(config: "Config", manifests: Mapping[str, Manifest]) -> PlanFiles:
    """Return what a run of this config writes under plan/."""
    methods = {algorithm.name: algorithm.method for manifest in manifests.values() for algorithm in manifest.algorithms}
    spare = spare_styles([{name: methods[name] for name in study.algorithms} for study in config.studies.values()])
    presentations = {}
    for name, study in config.studies.items():
        labels = {key: label for key in sorted(study.algorithms) if (label := config.label(key)) is not None}
        numbers = {key: spare[key] for key in sorted(study.algorithms) if key in spare}
        presentations[name] = Presentation(
            study.algorithms, labels, study.show, spare_styles=numbers, **study.figure.stored()
        )
    headings = {name: Heading(study.title, study.description) for name, study in config.studies.items()}
    index = Index(
        studies=tuple(config.studies),
        diagrams=config.diagrams,
        claims=config.claims,
        config_name=config.path.name,
        config_text=config.text,
        config_path=os.path.relpath(config.path, config.results),
        channel_files=config.channel_files,
        channel_notes=config.channel_notes,
        heading=config.heading,
        study_headings={name: heading for name, heading in headings.items() if heading != Heading()},
    )
    return PlanFiles(index, manifests, presentations)


def wanted(config: "Config", results: Results, files: PlanFiles) -> Iterator[Output]:
    """Yield the config's outputs, the report last."""
    recipes: dict[tuple[str, str], str] = {}
    parts: list[object]
    for rule, name in output_jobs(config):
        if rule == "summarize":
            parts = [files.manifests[name].identity]
        elif rule == "diagram":
            parts = [config.diagrams[name]]
        elif rule == "report":
            parts = [*recipes.values(), codec.encode(files.index)]
        else:
            parts = [recipes["summarize", name], codec.encode(files.presentations[name])]
        recipes[rule, name] = formats.identify([_code_digests(MAKERS[rule][0]), *parts])
        yield Output(
            rule, name, files_of(results, rule, name, config.studies, claims=config.claims), recipes[rule, name]
        )


def digests_when_made(results: Results) -> dict[Path, str]:
    """Return the digest that each output had when it was made."""
    receipts = (formats.read_or_none(Receipt, path) for path in results.receipts.glob("*/*.json"))
    return {results.root / key: digest for receipt in receipts if receipt for key, digest in receipt.files.items()}


@cache
def _code_digests(module: str) -> list[str]:
    """Hashes of the module with its imports, of its package's templates, and of the methods' labels and colours."""
    beside = sorted((PACKAGE / module.split(".")[1]).rglob("[!.]*"))
    assets = [path for path in beside if path.is_file() and path.suffix != ".py" and "__pycache__" not in path.parts]
    looks = source_digest(PACKAGE / "algorithms" / "registry.py")
    return [fingerprint(module), looks, *map(formats.file_digest, assets)]
