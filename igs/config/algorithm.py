"""An entry under `algorithms:`, and the algorithm that a name stands for."""

from collections.abc import Mapping
from pathlib import Path

from pydantic import ConfigDict

from igs.algorithms.registry import METHODS
from igs.config import user_code
from igs.config import values as read
from igs.config.document import Bare
from igs.config.mistake import Mistake, suggest, under
from igs.config.values import Section, key
from igs.errors import InputError
from igs.exchange import DESIGN_FILE, SUFFIXES
from igs.objectives import Objective
from igs.store.plan_files import Algorithm

BACKENDS = ("compiled", "cvxpy")
PLUGIN_BACKEND, FILE_BACKEND = "python", "file"
# A config may define any other name itself, so that a new built-in algorithm never takes a user's name away.
_RESERVED = ("pgs", "s-igs", "fp-igs", "i-igs", "ms-igs", "opt-igs", "opt-pgs")


class Variant(Section):
    """An entry sets options of a built-in algorithm, or defines a new name. Any key but these is an option.

    An entry with `designs` and no `method` is [a file of designs](own-algorithm.md#a-method-in-matlab).
    """

    model_config = ConfigDict(extra="allow")

    method: str | None = key(
        read.text, "A built-in algorithm, or your own as `module:function`. The entry's name unless given.", None
    )
    backend: str | None = key(read.choice(*BACKENDS), "`compiled` or `cvxpy`, for this algorithm alone.", None)
    label: str | None = key(read.wording, "The name in figures. It never causes a solve.", None)

    def check(self, name: str, folder: Path, varied: Mapping[str, float]) -> None:
        """Refuse what is wrong for any number of users. `varied` has a value of each option that a study sweeps."""
        method, options = self.method or name, read.option(self.model_extra)
        if self._is_file(name):
            self._files()
            return
        if name in _RESERVED and method != name:
            raise Mistake(f"{name!r} is a built-in algorithm; give this entry another name", "method")
        if ":" in method:
            if self.backend:
                raise Mistake("only built-in algorithms have a backend", "backend")
            user_code.check(method, folder, options | self.taken(name, folder, varied))
        elif method not in METHODS:
            problem = f"{method!r} is not a built-in algorithm" + ("" if self.method else ", so it needs a `method`")
            raise Mistake(f"{problem}. {suggest(method, METHODS)} Your own is written `module:function`.", "method")
        else:
            known = METHODS[method].options
            for option in options:
                if option not in known:
                    hint = suggest(option, [*known, *type(self).model_fields])
                    raise Mistake(f"{method} has no such option. {hint}", option)

    def taken(self, name: str, folder: Path, varied: Mapping[str, float]) -> dict[str, float]:
        """Those of the swept options that this algorithm has."""
        method = self.method or name
        if self._is_file(name):
            return {}
        if ":" not in method:
            return {option: value for option, value in varied.items() if option in METHODS[method].options}
        known = {*(self.model_extra or ()), *(user_code.parameters(method, folder) if varied else ())}
        return {option: value for option, value in varied.items() if option in known}

    def resolve(
        self, name: str, users: int, backend: str | None, objective: Objective, varied: Mapping[str, float]
    ) -> Algorithm:
        """Fill in the defaults. `backend` is the config's, and holds only for a method that has it."""
        method, options = self.method or name, read.option(self.model_extra) | dict(varied)
        if self._is_file(name):
            return Algorithm(name, DESIGN_FILE, FILE_BACKEND, {"designs": self._files()})
        if ":" in method:
            return Algorithm(name, method, PLUGIN_BACKEND, options)
        # No built-in option takes free text, so a number in quotes is a number.
        options = read.option({word: Bare(v) if isinstance(v, str) else v for word, v in options.items()})
        backends = METHODS[method].backends
        if self.backend not in (None, *backends):
            raise Mistake(f"{method} has only the backend {' and '.join(backends)}", "backend")
        try:
            chosen, options = METHODS[method].resolve(
                options, users, self.backend or (backend if backend in backends else None), objective
            )
        except InputError as error:
            if option := getattr(error, "option", None):
                with under(option):
                    raise
            raise
        return Algorithm(name, method, chosen, options)

    def _is_file(self, name: str) -> bool:
        """Beside a `method`, `designs` is an option like any other."""
        return not self.method and name not in _RESERVED and "designs" in (self.model_extra or ())

    def _files(self) -> list[str]:
        """The files need not exist yet: they are made from the problems that this config exports."""
        given = dict(self.model_extra or {})
        with under("designs"):
            names = list(read.several(read.text)(given.pop("designs")))
            for name in names:
                if Path(name).suffix.lower() not in SUFFIXES or "\0" in name:
                    raise Mistake(f"a file of designs is a {' or a '.join(SUFFIXES)} file, got {name!r}")
        for other in [*given, *["backend"] * bool(self.backend)]:
            raise Mistake("a file of designs takes no key but `designs` and `label`", other)
        return names
