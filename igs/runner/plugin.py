"""Run a user's `module:function` on a batch, check its designs and score them."""

import copy
import importlib
import inspect
import random
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from igs.algorithms.solution import Solution, evaluate, project
from igs.errors import InputError
from igs.model import Scenario, check_design, numbers
from igs.planning import user_files


def solve(
    method: str,
    folder: Path,
    batch: Scenario,
    alpha: np.ndarray,
    options: Mapping[str, Any],
    seed: int,
    realizations: np.ndarray,
) -> Solution:
    """Call the function once for each channel of the batch, with its row of `alpha`."""
    folder = Path(folder)
    p, q = np.empty(alpha.shape), np.empty(alpha.shape, complex)
    with _imported(method, folder) as function:
        takes_rng = "rng" in inspect.signature(function).parameters
        for row, channel in enumerate(np.broadcast_to(batch.channel, (*alpha.shape, batch.users))):
            scenario = Scenario(channel, batch.power, batch.noise, batch.hwd_variance, batch.hwd_complementary)
            rng = _seed(seed, int(realizations[row]))
            keywords = copy.deepcopy(dict(options)) | ({"rng": rng} if takes_rng else {})
            place = f"on realization {realizations[row]}"
            with _blamed(f"{method} failed {place}", folder):
                answer = function(scenario, alpha[row].copy(), **keywords)
            try:
                p[row], q[row] = _design(answer, scenario)
            except InputError as error:
                raise InputError(f"{method} returned no feasible design {place}: {error}") from None
    rates, objective = evaluate(batch, p, q, alpha)
    rows = len(alpha)
    return Solution(
        p,
        q,
        rates,
        objective,
        np.full(rows, np.nan),
        np.full(rows, "converged"),
        np.ones(rows, int),
        objective[:, None],
    )


def _seed(seed: int, realization: int) -> np.random.Generator:
    """The row's generator. The global ones are seeded too, so that no result depends on the block size."""
    own, legacy = np.random.SeedSequence([seed, realization]).spawn(2)
    state = legacy.generate_state(2)
    np.random.seed(state[0])
    random.seed(int(state[1]))
    return np.random.default_rng(own)


def _design(answer: Any, scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(answer, Solution):
        answer = answer.p, answer.q
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputError(f"it must end with `return p, q`, but returned {type(answer).__name__}")
    p, q, shape = numbers("p", answer[0], float), numbers("q", answer[1], complex), (scenario.users,)
    if p.shape != shape or q.shape not in ((), shape):
        raise InputError(f"p and q must have the shape {shape}, got {p.shape} and {q.shape}")
    q = np.broadcast_to(q, shape)
    check_design(scenario, p, q)
    return project(scenario, p, q)


@contextmanager
def _imported(method: str, folder: Path) -> Iterator[Callable[..., Any]]:
    """The function, from the source as it is now. Afterwards Python has forgotten the user's modules."""
    module, _, name = method.partition(":")
    modules, path, wrote_none = set(sys.modules), list(sys.path), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # cached bytecode can miss an edit made within a second
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        with _blamed(f"{method} cannot be imported", folder):
            function = getattr(importlib.import_module(module), name)
            inspect.signature(function)
        yield function
    finally:
        for loaded in [name for name in sys.modules.keys() - modules if user_files.is_users(sys.modules[name])]:
            del sys.modules[loaded]
        sys.dont_write_bytecode, sys.path[:] = wrote_none, path


@contextmanager
def _blamed(what: str, folder: Path) -> Iterator[None]:
    """Turn whatever the user's code raises into a message with the last line of theirs that ran."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        libraries = (Path(sys.prefix) / "lib", Path(__file__).parents[1])  # either may lie in the user's folder
        parents = [Path(frame.filename).parents for frame in frames]
        places = [
            f" ({Path(frame.filename).relative_to(folder)}, line {frame.lineno})"
            for frame, above in zip(frames, parents, strict=True)
            if folder in above and not any(library in above for library in libraries)
        ]
        raise InputError(f"{what}{places[-1] if places else ''}: {type(error).__name__}: {error}") from error
