"""What every solver must do, whichever it is."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import igs
from docs.tools import combinations
from igs.algorithms.bound import Bound, Scope
from igs.algorithms.registry import METHODS
from igs.algorithms.status import Status, statuses_of
from igs.model.design import Design

CASES = [  # only a study scores with a constellation
    (name, column)
    for name, method in METHODS.items()
    for column, kind in combinations.cases(method).items()
    if not kind.constellation
]


def call(name, kind):
    channel = np.eye(kind.users) + 0.1
    channel = channel[..., None, None] * np.eye(2) if kind.antennas else channel
    scenario = igs.Scenario(channel, power=10, shared_power=kind.shared_power)
    options = {"max_nodes": 50} if "max_nodes" in METHODS[name].options else {}
    if kind.shares_time or (METHODS[name].schedules and kind.objective.name == "max-min"):
        return igs.schedule(scenario, name, **options)
    return igs.solve(scenario, name, objective=kind.objective, **options)


@pytest.mark.parametrize(("name", "column"), CASES)
def test_a_method_solves_what_it_accepts_and_refuses_the_rest(name, column):
    kind = combinations.cases(METHODS[name])[column]
    if METHODS[name].declines(kind):
        with pytest.raises(igs.InputError, match=name):
            call(name, kind)
    else:
        assert call(name, kind).rates.min() > 0.9


def test_a_refusal_names_only_methods_that_accept_the_problem():
    scenario = igs.Scenario(np.eye(2), power=10)
    with pytest.raises(igs.InputError, match=r"wmmse cannot meet min_rates\. Use ms-") as error:
        igs.solve(scenario, "wmmse", objective=igs.SumRate(min_rates=1))
    for name in str(error.value).partition("Use ")[2].replace(" or ", ", ").split(", "):
        assert igs.solve(scenario, name, objective=igs.SumRate(min_rates=1)).status == "converged"


@pytest.mark.parametrize(
    ("proved", "rival", "holds"),
    [
        (Scope(), Scope(), [True, True]),
        (Scope(proper=True), Scope(), [True, False]),
        (Scope(proper_users=(1,)), Scope(), [True, True]),
        (Scope(proper_users=(2,)), Scope(), [True, False]),
        (Scope(), Scope(peak=1), [False, False]),
        (Scope(peak=2), Scope(), [True, True]),
        (Scope(peak=2), Scope(peak=2), [True, True]),
        (Scope(peak=2), Scope(peak=3), [False, False]),
        (None, Scope(), [False, False]),
    ],
)
def test_a_bound_holds_only_in_its_scope(proved, rival, holds):
    assert Bound(np.ones(2), proved).holds_for(rival, proper=np.array([[True, True], [True, False]])).tolist() == holds


def test_a_status_is_text():
    assert (
        statuses_of(np.array([0, 4])).tolist() == [Status.CONVERGED, Status.INFEASIBLE] == ["converged", "infeasible"]
    )
    assert type(igs.solve(igs.Scenario(np.eye(2), 1), "pgs").status) is str


def test_a_schedule_survives_its_columns():
    p = np.array([[[2.0, 0], [0, 4]], [[1, 1], [0, 0]]])
    design = Design(p, 0.5j * p, shares=np.array([[0.75, 0.25], [1, 0]]))
    columns = design.columns()
    assert columns["p"].tolist() == [[1.5, 1], [1, 1]]
    np.testing.assert_equal(vars(Design.from_columns(columns)), vars(design))


def test_a_scenario_keeps_every_field_on_other_channels():
    scenario = igs.Scenario(np.eye(2), [1, 2], [3, 4], 0.5, 0.25j)
    np.testing.assert_equal(vars(scenario.with_channel(2 * np.eye(2))), vars(scenario) | {"channel": 2 * np.eye(2)})
    assert replace(scenario, power=7).noise.tolist() == [3, 4]


@pytest.mark.parametrize(
    "path",
    [
        "model\nScenario",
        "algorithms.solution\nSolution",
        "algorithms.schedule\nSchedule",
        "algorithms.solve\nsolve",
        "objectives.sum_rate\nSumRate",
        "objectives.min_power\nMinPower",
        "objectives.energy_efficiency\nEnergyEfficiency",
    ],
)
def test_what_a_released_pickle_names_is_still_there(path):
    assert pickle.loads(f"cigs.{path}\n.".encode()) is getattr(igs, path.split()[1])
