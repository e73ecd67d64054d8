"""The search of one space: a wide sample, ascents from its best points, and a race in which the best ascent remains."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from igs.algorithms.evolution.landscape import Landscape
from igs.algorithms.evolution.strategy import Ascents, Strategy
from igs.algorithms.streams import Stream
from igs.model.design import Design

_SAMPLE = 32  # points of the sample for each random start
_WIDE_STEP, _NARROW_STEP = 0.12, 0.05  # the first step from a random start, and from a design that is good already
_HEAT = 10  # the generations of one heat of the race, in two dimensions
_THINNING = 4  # one in this many ascents goes on to the next heat


class Effort(NamedTuple):
    """The number of random `starts`, the most `generations`, and the difference in value that no longer counts."""

    starts: int
    generations: int
    tolerance: float


class Found(NamedTuple):
    """For each problem the best design, whether its ascent `settled`, and the best value after each generation."""

    design: Design
    settled: np.ndarray
    trace: np.ndarray


def search(landscape: Landscape, guesses: Sequence[Design], effort: Effort, seed: int) -> Found:
    """The best design that the ascents meet. They start from `guesses` too.

    All problems use the same random numbers, and none waits for another, so no answer depends on its batch.
    """
    space, count, stream = landscape.space, len(landscape.problems), Stream(seed)
    ascents = _starts(landscape, guesses, effort.starts, stream)
    size = space.dimensions
    strategy = Strategy(size, 4 + 2 * round(3.3 * np.log(size)), effort.tolerance)
    heat = round(_HEAT * np.sqrt(size / 2))
    trace: list[np.ndarray] = []
    while (racing := len(ascents.value) // count) > 1:
        trace += _run(ascents, strategy, landscape, stream, min(heat, effort.generations - len(trace)))
        order = np.argsort(-ascents.value.reshape(count, racing), axis=1, kind="stable")
        ascents = ascents[(order[:, : math.ceil(racing / _THINNING)] + racing * np.arange(count)[:, None]).ravel()]
    trace += _run(ascents, strategy, landscape, stream, effort.generations - len(trace))
    return Found(space.designs(ascents.best), ascents.settled, np.transpose(trace))


def _starts(landscape: Landscape, guesses: Sequence[Design], starts: int, stream: Stream) -> Ascents:
    """An ascent from each guess, and from the best point of each part of a random sample."""
    space, rows = landscape.space, np.arange(len(landscape.problems))
    starts = starts if guesses else max(starts, 1)
    points = [space.points(guess)[:, None] for guess in guesses]
    if starts:
        sample = space.spread(stream.uniforms((starts, _SAMPLE, space.dimensions)))
        everywhere = np.broadcast_to(sample, (len(rows), *sample.shape)).reshape(-1, *sample.shape[1:])
        best = landscape.heights(np.repeat(rows, starts), everywhere).best_first()[:, 0].reshape(len(rows), starts)
        points.append(sample[np.arange(starts), best])
    chosen, steps = np.concatenate(points, axis=1), np.repeat([_NARROW_STEP, _WIDE_STEP], [len(guesses), starts])
    return Ascents.starting_at(chosen, landscape.heights(rows, chosen).value, steps)


def _run(
    ascents: Ascents, strategy: Strategy, landscape: Landscape, stream: Stream, generations: int
) -> list[np.ndarray]:
    """Advance the ascents that have not settled. Return each problem's best value after each generation, or NaN."""
    count, trace = len(landscape.problems), []
    normals = stream.fork()  # so that what follows does not depend on when the last ascent settles
    moving = np.flatnonzero(~ascents.settled)
    part = ascents[moving]
    for _ in range(generations):
        if not len(moving):
            break
        strategy.advance(part, landscape, normals.mirrored_normals(strategy.population, strategy.size))
        ascents.value[moving] = part.value
        trace.append(np.full(count, np.nan))
        trace[-1][part.problem] = ascents.value.reshape(count, -1).max(axis=1)[part.problem]
        if part.settled.any():
            ascents[moving] = part
            moving, part = moving[~part.settled], part[~part.settled]
    ascents[moving] = part
    return trace
