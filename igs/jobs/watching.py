"""Run a user's functions, and refuse their answer unless their inputs were those of the plan throughout."""

import os
import sys
import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from igs.errors import InputError
from igs.functions.function import OwnFunction
from igs.functions.modules import is_installed
from igs.functions.sources import locate
from igs.planning.code import CodeHashes
from igs.store import formats, user_files
from igs.store.files import Record
from igs.store.layout import Results
from igs.store.plan_files import Listing, UserInputs
from igs.store.user_files import WrittenFile

T = TypeVar("T")

_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_CLOCK_STEP = 0.01  # seconds by which the time of a file may lag behind the clock
_listening: list["Watch"] = []  # the watch whose function is running, if there is one
_in_hook: set[int] = set()  # the threads in which the hook is opening files itself


class Watch:
    """The inputs of one job. `listing` and `used` go into its file's record.

    Attributes:
        listing: names the content of all that the options name, as the plan found it.
        used: the digest of each helper that ran, and of each named file that Python read and the listing leaves out.
    """

    def __init__(self, results: Results, functions: Sequence[OwnFunction], folder: Path) -> None:
        self._results, self._folder = results, folder
        self._names = " or ".join(function.name for function in functions)
        self._function = CodeHashes(folder).of_functions(functions)
        modules = (locate(function.name.partition(":")[0], folder) for function in functions)
        self._modules = {self._helper_key(path) for path in modules if path}  # the job's name has their hash
        self._inputs = formats.read(UserInputs, results.user_inputs)
        if self._function not in self._inputs.listings:
            raise InputError(f"a later run no longer wants this job of {self._names}, or that code has changed since")
        self.listing, self.used = self._inputs.listings[self._function], dict[str, str]()
        self._planned = formats.read(Listing, results.listing(self.listing))
        spellings = user_files.plain_path, user_files.real_path
        self._places = {(key, spell(folder / key)) for key in self._planned.named for spell in spellings}
        self._digest = user_files.Digests(folder, self._inputs.digests)
        self._outputs = user_files.read_outputs(results, self._inputs.listings)
        self._read: set[str] = set()  # named files that Python read, and that the listing leaves out
        self._written: set[Path] = set()

    def solved(self, solve: Callable[[], T]) -> T:
        """What `solve` returns. Raises `InputError` if an input has changed since the run was planned."""
        answer, touched = self._run(solve)
        if doubtful := self._without_outputs(touched):
            # The function may have written them through h5py or another program. It would then do so again.
            print(f"{user_files.in_words(doubtful)} changed during this job. Solving again, to see who wrote there.")
            changed = self._changed(doubtful)
            answer, again = self._run(solve)
            changed |= self._changed(again)
            repeated = {key for key in self._without_outputs(again) if key in doubtful or self._is_new(key)}
            self._note_unseen(repeated & changed)
            touched |= again
        for key in self._output_keys() & touched:
            self.used.pop(key, None)
        now = user_files.files_under(self._planned.named, self._folder)
        changed = self._without_outputs(self._changed({*now, *self._planned.digests}))
        outputs = self._output_keys()
        changed |= {key for key in self.used.keys() - outputs if not self._is_as_planned(key, self.used[key])}
        if changed:
            raise InputError(
                f"the code or data of {self._names} changed during the run ({user_files.in_words(changed)}), so this "
                "job stored nothing: start the run again"
            )
        for key in self.used:
            if key.endswith(".py"):
                user_files.copy_source(self._results, self._folder, key)
        return answer

    def noted_in(self, record: Record) -> Record:
        """The record with the inputs that were watched, beside those that it has."""
        return replace(record, user_files={**(record.user_files or {}), **self.used}, listing=self.listing)

    def _run(self, solve: Callable[[], T]) -> tuple[T, set[str]]:
        """The answer, and the named files that were written, made or deleted meanwhile, by anyone."""
        before, started = user_files.files_under([*self._planned.named, *self._read], self._folder), time.time()
        _listen()
        _listening.append(self)
        try:
            answer = solve()
        finally:
            _listening.clear()
        after = user_files.files_under([*self._planned.named, *self._read], self._folder)
        for key in (self._read & after.keys()) - before.keys():  # no listing has it, so only its age can tell
            if (self._folder / key).stat().st_ctime < started - _CLOCK_STEP:
                before[key] = after[key]
        self.used = {key: digest for key, digest in self.used.items() if not self._is_scratch(key)}
        return answer, {key for key, _ in before.items() ^ after.items()}

    def _is_scratch(self, key: str) -> bool:
        """Whether the function wrote this file itself, or used it outside the study and then deleted it."""
        path = user_files.plain_path(self._folder / key)
        return path in self._written or not (path.exists() or path.is_relative_to(self._folder))

    def _changed(self, keys: Collection[str]) -> set[str]:
        keys = set(keys) - self._output_keys()
        return {key for key in keys if self._digest(key) != self._planned.digests.get(key, "")}

    def _is_new(self, key: str) -> bool:
        return key not in self._planned.digests

    def _output_keys(self) -> set[str]:
        return {output.key for output in self._outputs}

    def _without_outputs(self, keys: set[str]) -> set[str]:
        """Where a function is known to write unseen, a file that is new since the plan is taken for an output too."""
        if keys - self._output_keys():
            self._outputs |= user_files.read_outputs(self._results, self._inputs.listings)
        if not all(output.seen for output in self._outputs):
            self._note_unseen(set(filter(self._is_new, keys)) - self._output_keys())
        return keys - self._output_keys()

    def _note_unseen(self, keys: Collection[str]) -> None:
        for key in sorted(keys):
            print(f"{key} is taken for an output of {self._names}. A change to it will cause no solve.")
            self._note(WrittenFile(self._function, key, seen=False))

    def _note(self, output: WrittenFile) -> None:
        if output not in self._outputs:
            self._outputs.add(output)
            user_files.note_output(self._results, output)

    def _is_as_planned(self, key: str, digest: str) -> bool:
        """A plan cannot know every helper. The first job of the run that uses such a file fixes its version."""
        if self._digest(key) != digest:
            return False
        if key in self._inputs.digests:
            return self._inputs.digests[key][1] == digest
        first = self._results.scratch / f"{formats.identify(key)}.version"
        with suppress(FileExistsError), first.open("x") as file:
            file.write(digest)
        return first.read_text() in (digest, "")

    def on_run(self, path: Path) -> None:
        """Python is about to run this file."""
        if not is_installed(path) and user_files.stamp(path) and (key := self._helper_key(path)) not in self._modules:
            self.used.setdefault(key, self._digest(key))

    def on_read(self, path: Path) -> None:
        """Python is about to read this file."""
        for key in self._keys(path):
            if self._is_new(key) and key not in self.used and path.suffix != ".pyc" and user_files.stamp(path):
                self.used[key] = self._digest(key)
                self._read.add(key)

    def on_write(self, path: Path) -> None:
        """Python is about to write this file."""
        if self._helper_key(path) not in self.used.keys() - self._read:  # a helper that has run stays an input
            self._written.add(user_files.plain_path(path))
        for key in self._keys(path):
            self._note(WrittenFile(self._function, key, seen=True))

    def _helper_key(self, path: Path) -> str:
        return Path(os.path.relpath(user_files.plain_path(path), self._folder)).as_posix()

    def _keys(self, path: Path) -> set[str]:
        """The keys under which the options name this file, through a link or not."""
        if not self._places or is_installed(path):
            return set()
        paths, places = {user_files.plain_path(path), user_files.real_path(path)}, self._places
        inside = ((key, one.relative_to(place)) for key, place in places for one in paths if one.is_relative_to(place))
        return {(key / rest).as_posix() for key, rest in inside}


@cache
def _listen() -> None:
    """Python tells an audit hook of every file that it runs or opens, however that was reached."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if not _listening or event not in ("exec", "import", "open", "os.rename"):
            return
        if (thread := threading.get_ident()) in _in_hook:
            return
        _in_hook.add(thread)
        try:
            _tell(_listening[0], event, arguments)
        finally:
            _in_hook.remove(thread)

    sys.addaudithook(hook)


def _tell(watch: Watch, event: str, arguments: tuple[Any, ...]) -> None:
    if event == "exec":
        name, tell = getattr(arguments[0], "co_filename", None), watch.on_run
    elif event == "import":  # only a compiled extension has its file here
        name, tell = arguments[1], watch.on_run
    elif event == "os.rename":
        name, tell = arguments[1], watch.on_write
    else:
        name, tell = arguments[0], watch.on_write if arguments[2] & _WRITING else watch.on_read
    if isinstance(name, str | bytes | os.PathLike):
        with suppress(FileNotFoundError, ValueError):  # the function may have deleted its working folder
            tell(Path(os.fsdecode(name)).absolute())
