"""Attacks on the proof for proper rate splitting. Each has a control: a false claim that it must catch."""

import numpy as np
import pytest

from igs.algorithms.splitting import boxes, mixture, relaxation
from igs.algorithms.splitting.links import Links, product_range, set_limits, unit_channels
from igs.algorithms.splitting.region import ROUNDING, Goal
from tests.splitting.rivals import faults, limits, odd_case, own_rounding, value_of


@pytest.fixture
def plain_python(monkeypatch):
    """Let the kernels of a box run uncompiled, where NumPy checks each index."""
    monkeypatch.setattr(relaxation, "dot", np.dot)
    monkeypatch.setattr(relaxation, "assign", np.copyto)
    monkeypatch.setattr(mixture, "assign", np.copyto)
    monkeypatch.setattr(mixture, "set_scaled", lambda target, factor, source: np.copyto(target, factor * source))
    monkeypatch.setattr(mixture, "add_scaled", lambda target, by, source: np.copyto(target, target + by * source))
    with np.errstate(divide="ignore", invalid="ignore"):
        yield


def links_of(scenario, rounded_up=False):
    channels = unit_channels(scenario)
    gains = np.abs(channels[0]) ** 2
    return Links(gains, gains * scenario.hwd_variance, product_range(scenario, channels)[rounded_up][0])


def beaten_boxes(count):
    """In how many random boxes a random design exceeds the bound."""
    beaten = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        case = odd_case(rng, highest_db=60)
        high = 10 ** rng.uniform(-2, 0, 4) if seed % 2 else np.ones(4)
        high[2:] *= high[:2] ** rng.integers(2)
        box = np.array([high * rng.choice([0, 0.01, 0.5, 0.9] if seed % 2 else [0, 0.01], 4), high])
        box[:, rng.integers(2)] = 1
        box[0, 2:] = np.minimum(box[0, 2:], box[1, :2])
        boxes.trim(box)
        links = links_of(case.scenario)
        goal = Goal(case.objective == "max-min", np.array(case.weights), np.array(case.least_rates))
        bound = relaxation.relax(relaxation.new_relaxation(), links, goal, box)
        bound = min(bound, relaxation.single_user_bound(links, goal, box))
        designs = box[0] + np.clip(rng.uniform(-0.3, 1.3, (300, 4)), 0, 1) ** 2 * (box[1] - box[0])
        p, private = case.scenario.power * designs[:, :2], case.scenario.power * designs[:, 2:]
        beaten += value_of(case, p, np.minimum(private, p)).max() > bound + own_rounding(case)
    return beaten


def test_no_design_exceeds_the_bound_of_its_box(plain_python):
    assert beaten_boxes(200) == 0


def test_control_the_corners_alone_are_no_bound(plain_python, monkeypatch):
    monkeypatch.setattr(relaxation, "_replace_floors", lambda *_: None)
    assert beaten_boxes(200) > 0


def test_any_multipliers_give_a_bound(plain_python):
    """With one corner, the bound may not fall below that design's value."""
    margins = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        case, own = odd_case(rng, highest_db=60), np.zeros((1, 7))
        set_limits(links_of(case.scenario), np.array([1, 1, 0.1, 0.3]), own[0])
        goal = Goal(case.objective == "max-min", np.array(case.weights), np.array(case.least_rates))
        value = value_of(case, case.scenario.power, case.scenario.power * [0.1, 0.3])
        if value > -np.inf:
            multipliers = rng.random((20, 7)) * (rng.random((20, 7)) < 0.3)
            margins += [relaxation.proved_by(some, goal, own) - value for some in multipliers]
    assert 0 <= min(margins) < 1e-3  # some are close, so a bound that is too low would show


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="the second evaluation needs extended precision")
def test_the_rounded_limits_enclose_the_true_ones_up_to_120_db():
    wrong = {"as rounded": 0, "the other way": 0}
    for seed in range(300):
        rng = np.random.default_rng(seed)
        case, (high, low) = odd_case(rng), np.zeros((2, 7))
        design = np.array([1, 1, 0, 0.5]) if seed % 2 else np.array([1, 0.25, 2.0**-20, 0])
        set_limits(links_of(case.scenario), design, high)
        set_limits(links_of(case.scenario, rounded_up=True), design, low)
        high, low = (np.array([*each[:2], each[2:5].min(), *each[5:]]) for each in (high, low))
        true = limits(case.scenario, case.scenario.power * design[:2], case.scenario.power * design[2:])
        slack = ROUNDING + own_rounding(case._replace(objective="sum-rate"))
        wrong["as rounded"] += np.any((true > high + slack) | (true < low - slack))
        wrong["the other way"] += np.any((true > low + slack) | (true < high - slack))
    assert wrong["as rounded"] == 0 < wrong["the other way"]


@pytest.mark.parametrize("max_nodes", [9, 20_000])
def test_no_rival_beats_a_bound(max_nodes):
    for seed in range(30):
        rng = np.random.default_rng([seed, max_nodes])
        assert faults(odd_case(rng), rng, max_nodes=max_nodes)[1] == [], seed


def test_control_the_rivals_beat_bounds_that_are_slightly_too_low():
    rngs = map(np.random.default_rng, range(12))
    caught = [faults(odd_case(rng), rng, lowered_by=2e-3)[1] for rng in rngs]
    assert sum("bound" in names for names in caught) >= 8 and any("capacity" in names for names in caught)
