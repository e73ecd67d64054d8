"""Shards are named by revision, so a method's numbers must not move while its revision stays."""

import json

import pytest
import yaml

from igs.algorithms import revisions
from igs.algorithms.registry import METHODS
from tests.golden import record

KNOWN = json.loads(record.NUMBERS.read_text())


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return record.solve(tmp_path_factory.mktemp("golden"))


def test_the_numbers_move_only_with_the_revision(found):
    assert {case: numbers["revision"] for case, numbers in found.items()} == {
        case: numbers["revision"] for case, numbers in KNOWN.items()
    }, "run: python -m tests.golden.record"
    for case, numbers in found.items():
        advice = f"{case} has moved: add a revision in igs/algorithms/revisions.py, then record its numbers"
        assert numbers["status"] == KNOWN[case]["status"], advice
        # Processors differ in the last bit, and a flat optimum magnifies that in the design.
        in_value, in_design = (1e-6, 2e-3) if numbers["long_ascent"] else (1e-7, 1e-4)
        assert numbers["objective"] == pytest.approx(KNOWN[case]["objective"], abs=in_value, nan_ok=True), advice
        for name in ("p", "|q|"):
            assert numbers[name] == pytest.approx(KNOWN[case][name], rel=in_design, abs=in_design), advice


def test_every_method_has_a_case_for_each_objective_and_backend():
    config = yaml.safe_load((record.HERE / "config.yaml").read_text())
    covered = set()
    for study in config["studies"].values():
        objective = study.get("objective", "max-min")
        for name in study["algorithms"]:
            given = config["algorithms"].get(name, {})
            kind = objective["name"] if isinstance(objective, dict) else objective
            covered.add((given.get("method", name), kind, given.get("backend", "compiled")))
    needed = {
        (name, kind, backend) for name, one in METHODS.items() for kind in one.objectives for backend in one.backends
    }
    assert needed <= covered


def test_no_revision_of_an_engine_hides_one_of_its_method():
    for (method, _), revision in revisions._LATER_BY_ENGINE.items():
        assert revision.number > revisions.current(method).number
