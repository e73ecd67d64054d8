"""The ascent from one start: stages of falling width, each of which hands its multipliers to the next."""

from math import inf

from igs.algorithms.general.climb import Climber, Progress, climb
from igs.algorithms.general.merit import Merit, Stage
from igs.algorithms.status import CONVERGED, ITERATION_LIMIT
from igs.kernels.arrays import assign
from igs.kernels.primitives import kernel

_STAGES = 16
_WIDTH_FALL = 0.25
_FIRST_GAIN, _GAIN_FALL = 1e-4, 0.1  # the least gain of a step
_LAST_GAIN = 1e-3  # times the tolerance
_HOPE = 100  # a finished stage is taken to be within this many least gains of its top
_HOPELESS = 100.0  # a duality gap at which the penalty outweighs any objective, and still a requirement is missed
_CEILING_RISE, _HIGHEST_CEILING = 4.0, 0.5  # 12 dB a stage, until 6 dB are left
_LEAST_MULTIPLIER = 1e-9  # a reward with none could never return to the soft minimum


@kernel
def ascend(merit: Merit, climber: Climber, tolerance: float, ceiling: float, width: float, to_beat: float) -> Progress:
    """Climb from `climber.point`, and give up once it is clear that the end will be below the value `to_beat`.

    With a `ceiling` far below 1, the first stages raise the SNR by degrees. At a high SNR the merit is almost flat
    until the interference is aligned, and at a lower one it leads there.
    """
    rewards, last_gain = merit.goal.rewards, _LAST_GAIN * tolerance
    for index in range(len(merit.multipliers)):
        merit.multipliers[index] = 1 / rewards if index < rewards else 0.0
    progress = Progress(CONVERGED, 0, 0, -inf, -inf)
    while ceiling < _HIGHEST_CEILING:
        reached = climb(merit, climber, Stage(width, ceiling, _FIRST_GAIN), progress)
        progress = Progress(CONVERGED, reached.steps, 0, reached.value, reached.merit)
        ceiling *= _CEILING_RISE

    stage = Stage(width, 1.0, _FIRST_GAIN)
    for _ in range(_STAGES):
        progress = climb(merit, climber, stage, progress)
        if progress.status != CONVERGED:
            return progress
        gap = _duality_gap(merit)
        is_precise = stage.least_gain <= last_gain and gap <= tolerance
        if is_precise and progress.value >= progress.merit - gap - tolerance:
            return progress
        if max(progress.value, progress.merit + gap + _HOPE * stage.least_gain) < to_beat:
            return progress
        if progress.value == -inf and gap > _HOPELESS:
            return progress
        assign(merit.multipliers, merit.pulls)
        for index in range(rewards):
            merit.multipliers[index] += _LEAST_MULTIPLIER
        stage = Stage(stage.width * _WIDTH_FALL, 1.0, max(stage.least_gain * _GAIN_FALL, last_gain))
    return Progress(ITERATION_LIMIT, progress.steps, progress.remembered, progress.value, progress.merit)


@kernel
def _duality_gap(merit: Merit) -> float:
    """How far the sums that pull lie from where they belong: rewards from the least one, and requirements from 1."""
    rewards, least, gap = merit.goal.rewards, inf, 0.0
    for index in range(rewards):
        least = min(least, merit.logs[index])
    for index in range(len(merit.logs)):
        gap += merit.pulls[index] * abs(merit.logs[index] - (least if index < rewards else merit.margin))
    return gap
