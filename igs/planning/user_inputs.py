"""Whether the files of the users' functions are still those from which the stored shards were made."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

from igs.functions.function import OwnFunction, is_reference
from igs.planning import code
from igs.planning.ownership import LastRun
from igs.planning.plan import Plan
from igs.store import files, formats, legacy, user_files
from igs.store.plan_files import Listing, UserInputs
from igs.store.specs import ChannelSpec, SolveSpec


class InputChecks:
    """One look at the users' files. A run saves it, and its jobs store nothing that was made from other files."""

    def __init__(self, plan: Plan, last_run: LastRun, stored: Iterable[Path]) -> None:
        self._folder, self._results, self._last_run = plan.config.folder, plan.results, last_run
        self._function_id = plan.code.of_functions
        self._metrics = {study: one.own_metric for study, one in plan.manifests.items() if one.own_metric}
        behind_jobs = [*(job.spec.functions for job in plan.jobs.values()), *((one,) for one in self._metrics.values())]
        self._functions = {self._function_id(functions): functions for functions in behind_jobs if functions}
        self._saved = formats.read_or_none(UserInputs, self._results.user_inputs) or UserInputs()
        self._outputs = {output.key for output in user_files.read_outputs(self._results, self._functions)}
        self._stored, self._adopted, self._helpers = stored, set[str](), set[str]()
        digests = user_files.Digests(self._folder, self._saved.digests)
        self._digests, self._digest = digests, cache(digests)
        self._listing, self._changed_since = cache(self._list), cache(self._compare)
        self._guessed_changes, self._guessed_files = cache(self._guess_changes), cache(self._guess_files)

    def changed(self, spec: ChannelSpec | SolveSpec, path: Path) -> list[str]:
        """The inputs that have changed since the shard or design in `path` was made."""
        return self._changed(spec.functions, path) if spec.functions else []

    def has_changed_metric(self, study: str) -> bool:
        """Whether the study's metric is the user's, and one of its inputs has changed since the summary was made."""
        return study in self._metrics and bool(self._changed([self._metrics[study]], self._results.summary(study)))

    def _changed(self, functions: Sequence[OwnFunction], path: Path) -> list[str]:
        record, function = files.record(path), self._function_id(functions)
        if record.user_files is None:
            changed = {
                key for key in self._guessed_files(function) if self._last_run.is_newer(self._folder / key, path)
            }
        else:
            changed = {key for key, digest in record.user_files.items() if self._digest(key) != digest}
            self._helpers.update(record.user_files)
        if listing := record.listing or self._saved.adopted.get(function):
            return sorted(changed | self._changed_since(function, listing))
        changed |= self._guessed_changes(function, frozenset(record.user_files or ()))
        if not changed:
            self._adopted.add(function)
        return sorted(changed)

    def save(self) -> None:
        """Write down the files as they are now, for this run's jobs and for later plans."""
        copies = self._copy_source()
        if not self._functions and not self._saved.copies:
            return
        names = {}
        for function in self._functions:
            listing = self._listing(frozenset(self._named(function, Path.cwd())))
            names[function] = listing.identity
            formats.write(self._results.listing(listing.identity), listing, self._results.scratch)
        adopted = {**self._saved.adopted, **{function: names[function] for function in sorted(self._adopted)}}
        inputs = UserInputs(names, adopted, dict(sorted(self._digests.found.items())), copies)
        formats.write(self._results.user_inputs, inputs, self._results.scratch)

    def _copy_source(self) -> dict[str, str]:
        """Keep the functions' modules, and the helpers that they are known to run, and no others."""
        names = {one.name for functions in self._functions.values() for one in functions}
        modules = (path for name in names for path in code.source_files(name, self._folder))
        keys = {path.relative_to(self._folder).as_posix() for path in modules}
        keys |= {key for key in self._helpers if key.endswith(".py") and (self._folder / key).is_file()}
        copies = {user_files.copy_source(self._results, self._folder, key) for key in keys}
        for path in set(self._results.source.rglob("*.py")) - copies:
            path.unlink()
        return {path.relative_to(self._results.source).as_posix(): formats.file_digest(path) for path in sorted(copies)}

    def _named(self, function: str, start: Path | None = None) -> set[str]:
        return user_files.named_by([one.options for one in self._functions[function]], self._folder, start)

    def _list(self, named: frozenset[str]) -> Listing:
        keys = sorted(user_files.files_under(named, self._folder).keys() - self._outputs)
        return Listing(tuple(sorted(named)), {key: self._digest(key) for key in keys})

    def _compare(self, function: str, listing: str) -> set[str]:
        """The files that differ from a stored listing. One that was lost can only be compared as a whole."""
        named = self._named(function)
        if not (was := formats.read_or_none(Listing, self._results.listing(listing))):
            return set() if self._listing(frozenset(named)).identity == listing else {"a file that an option names"}
        now = self._listing(frozenset({*named, *was.named}))
        return {key for key, _ in was.digests.items() ^ now.digests.items()} - self._outputs

    def _guess_files(self, function: str) -> Mapping[str, str]:
        algorithm = self._functions[function][0]  # the older formats knew no other kind of function
        return legacy.guess_user_files(code.source_files(algorithm.name, self._folder), algorithm.options, self._folder)

    def _guess_changes(self, function: str, noted: frozenset[str]) -> set[str]:
        """For a shard of format 1 or 2, which has no listing. It `noted` only what Python opened, by its real path."""
        named = self._named(function)
        keys = user_files.files_under(named, self._folder).keys() - self._outputs
        real = {key: user_files.real_path(self._folder / key) for key in {*keys, *named}}
        links = {key for key, path in real.items() if path != user_files.plain_path(self._folder / key)}
        read = {user_files.real_path(self._folder / key) for key in noted if not key.endswith((".py", ".so"))}
        if links and not all(any(map(path.is_relative_to, real.values())) for path in read):
            return (links & named) or links  # what it read is no longer where the links point
        unnoted = [key for key in keys if real[key] not in read and not key.endswith(".py")]
        unnoted += [key for key in links & named if real[key].is_dir()]
        return {key for key in unnoted if self._last_run.is_newer(self._folder / key, self._last_without_listing)}

    @cached_property
    def _last_without_listing(self) -> Path:
        """The newest file that a function made in an older format. A log that any of them wrote is older still."""
        for path in sorted(self._stored, key=lambda path: path.lstat().st_mtime, reverse=True):
            with suppress(formats.DamagedError):
                record = files.record(path)
                if is_reference(record.spec.get("method", "")) and not record.listing:
                    return path
        return self._results.root
