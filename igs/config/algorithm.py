"""An entry under `algorithms:`, and the algorithm that a name stands for."""

from collections.abc import Mapping
from pathlib import Path

from pydantic import ConfigDict

from igs.algorithms.options import OptionError
from igs.algorithms.own.design_file import DesignFile
from igs.algorithms.own.exchange import SUFFIXES
from igs.algorithms.own.function import split_own_rates
from igs.algorithms.problems import ProblemKind
from igs.algorithms.registry import METHODS, configure, solver_named
from igs.algorithms.solver import Options
from igs.config import user_code
from igs.config import values as read
from igs.config.document import Bare
from igs.config.mistake import Mistake, suggest, under
from igs.config.values import Section, key
from igs.functions.function import OwnFunction, is_reference
from igs.functions.roles import ALGORITHM
from igs.store.plan_files import Algorithm

BACKENDS = ("compiled", "cvxpy")
# A config may define any other name itself, so that a new built-in algorithm never takes a user's name away.
_RESERVED = ("pgs", "s-igs", "fp-igs", "i-igs", "ms-igs", "opt-igs", "opt-pgs")


class Variant(Section):
    """An entry sets options of a built-in algorithm, or defines a new name. Any key but these is an option.

    An entry with `designs` and no `method` is [a file of designs](own-algorithm.md#a-file-of-designs).
    With `own_rates: true`, your function is a reference curve: it returns its rates, and they are stored as given.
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
        if is_reference(method):
            if self.backend:
                raise Mistake("only built-in algorithms have a backend", "backend")
            _, options = _own_rates(method, folder, options | self.taken(name, folder, varied))
            user_code.check(OwnFunction(method, options), ALGORITHM, folder, "method")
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
        if method in METHODS:
            return {option: value for option, value in varied.items() if option in METHODS[method].options}
        known = {*(self.model_extra or ()), *(user_code.parameters(method, folder) if varied else ())}
        return {option: value for option, value in varied.items() if option in known}

    def resolve(
        self, name: str, folder: Path, kind: ProblemKind, backend: str | None, varied: Mapping[str, float]
    ) -> Algorithm:
        """Fill in the defaults. `backend` is the config's, and holds only for a method that has it."""
        method, options = self.method or name, read.option(self.model_extra) | self.taken(name, folder, varied)
        if self._is_file(name):
            method, options = DesignFile.name, {"designs": self._files()}
        backends = METHODS[method].backends if method in METHODS else ()
        if self.backend not in (None, *backends):
            raise Mistake(f"{method} has only the backend {' and '.join(backends)}", "backend")
        if method in METHODS:  # no built-in option takes free text, so a number in quotes is a number
            options = read.option({option: Bare(v) if isinstance(v, str) else v for option, v in options.items()})
        backend = self.backend or (backend if backend in backends else None)
        if is_reference(method) and not self._is_file(name):
            backend, options = _own_rates(method, folder, options)
        try:
            return Algorithm(name, method, *configure(solver_named(method), kind, options, backend))
        except OptionError as error:
            if error.option:
                raise Mistake(str(error), error.option) from None
            raise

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
        if given or self.backend:
            raise Mistake("a file of designs takes no key but `designs` and `label`", next(iter(given), "backend"))
        return names


def _own_rates(method: str, folder: Path, options: Options) -> tuple[str | None, Options]:
    with under("own_rates"):
        return split_own_rates(options, user_code.parameters(method, folder) if "own_rates" in options else ())
