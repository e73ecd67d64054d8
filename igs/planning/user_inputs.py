"""Whether the files of the users' functions are still those from which the stored shards were made."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

from igs.algorithms.registry import is_reference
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
        specs = (job.spec for job in plan.jobs.values())
        own = (spec for spec in specs if isinstance(spec, SolveSpec) and not spec.solver.built_in)
        self._code = cache(lambda method: code.identity(method, self._folder))
        self._functions = {self._function_id(spec): spec for spec in own}
        self._saved = formats.read_or_none(UserInputs, self._results.user_inputs) or UserInputs()
        self._outputs = {output.key for output in user_files.read_outputs(self._results, self._functions)}
        self._stored, self._adopted = stored, set[str]()
        digests = user_files.Digests(self._folder, self._saved.digests)
        self._digests, self._digest = digests, cache(digests)
        self._listing, self._changed_since = cache(self._list), cache(self._compare)
        self._guessed_changes, self._guessed_files = cache(self._guess_changes), cache(self._guess_files)

    def changed(self, spec: ChannelSpec | SolveSpec, path: Path) -> list[str]:
        """The inputs that have changed since the shard or design in `path` was made."""
        if not isinstance(spec, SolveSpec) or spec.solver.built_in:
            return []
        record, function = files.record(path), self._function_id(spec)
        if record.user_files is None:
            changed = {
                key for key in self._guessed_files(function) if self._last_run.is_newer(self._folder / key, path)
            }
        else:
            changed = {key for key, digest in record.user_files.items() if self._digest(key) != digest}
        if listing := record.listing or self._saved.adopted.get(function):
            return sorted(changed | self._changed_since(function, listing))
        changed |= self._guessed_changes(function, frozenset(record.user_files or ()))
        if not changed:
            self._adopted.add(function)
        return sorted(changed)

    def save(self) -> None:
        """Write down the files as they are now, for this run's jobs and for later plans."""
        if not self._functions:
            return
        names = {}
        for function, spec in self._functions.items():
            listing = self._listing(frozenset(user_files.named_by(spec.options, self._folder, Path.cwd())))
            names[function] = listing.identity
            formats.write(self._results.listing(listing.identity), listing, self._results.scratch)
        adopted = {**self._saved.adopted, **{function: names[function] for function in sorted(self._adopted)}}
        inputs = UserInputs(names, adopted, dict(sorted(self._digests.found.items())))
        formats.write(self._results.user_inputs, inputs, self._results.scratch)

    def _function_id(self, spec: SolveSpec) -> str:
        return user_files.function_id(spec.method, self._code(spec.method), spec.options)

    def _list(self, named: frozenset[str]) -> Listing:
        keys = sorted(user_files.files_under(named, self._folder).keys() - self._outputs)
        return Listing(tuple(sorted(named)), {key: self._digest(key) for key in keys})

    def _compare(self, function: str, listing: str) -> set[str]:
        """The files that differ from a stored listing. One that was lost can only be compared as a whole."""
        named = user_files.named_by(self._functions[function].options, self._folder)
        if not (was := formats.read_or_none(Listing, self._results.listing(listing))):
            return set() if self._listing(frozenset(named)).identity == listing else {"a file that an option names"}
        now = self._listing(frozenset({*named, *was.named}))
        return {key for key, _ in was.digests.items() ^ now.digests.items()} - self._outputs

    def _guess_files(self, function: str) -> Mapping[str, str]:
        spec = self._functions[function]
        return legacy.guess_user_files(code.source_files(spec.method, self._folder), spec.options, self._folder)

    def _guess_changes(self, function: str, noted: frozenset[str]) -> set[str]:
        """For a shard of format 1 or 2, which has no listing. It `noted` only what Python opened, by its real path."""
        named = user_files.named_by(self._functions[function].options, self._folder)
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
