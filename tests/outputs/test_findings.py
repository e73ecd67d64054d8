"""The report's findings, on made-up rates."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from igs.figures import wording
from igs.report import captions, conditions, findings
from igs.report.finding import Topic
from igs.report.scores import Scores
from igs.summary import stored
from igs.summary.study_rows import StudyRows
from tests.outputs.folders import add, given

SPREAD = np.resize([0.1, -0.1], 6)


def scores_of(results, study):
    return Scores.of(stored.load(results, study), StudyRows(results, study))


def made_up(results, rates, study="s", status="converged", **keys):
    """A study at 0 and 10 dB, in which each method's rates are a function of the SNR."""

    def answer(method, scenario, alpha, point):
        return given(np.resize(rates[method](point["snr_db"]), len(alpha)), status=status)

    add(results, study, list(rates), answer=answer, snr_db=[0, 10], **keys)
    return scores_of(results, study)


def by_topic(scores):
    return {finding.topic: finding for finding in findings.findings(scores)}


def test_a_gain_has_its_limits_its_setting_and_its_interval(results):
    rates = {"pgs": lambda _: 1, "s-igs": lambda _: 1.1, "fp-igs": lambda snr: 1.2 + snr / 10 + SPREAD}
    (gain,) = findings.findings(made_up(results, rates, hwd_variance=0.04, kappa=0.5))
    assert gain.statement == (
        "Under distortion, FP-IGS is up to 120% above PGS in mean symmetric rate, without time sharing."
    )
    low, high = stats.ttest_1samp(120 + 100 * SPREAD, 0).confidence_interval()
    assert f"+{low:.0f}% to +{high:.0f}%" in gain.detail and "+20% (SNR = 0 dB)" in gain.detail
    assert gain.problem == "2 users, SNR = 10 dB, σ²_η = 0.04 (EVM 20%), κ = 0.5"


def test_a_difference_within_the_sampling_error_and_a_tie_are_called_so(results):
    (doubtful,) = findings.findings(made_up(results, {"pgs": lambda _: 1, "s-igs": lambda _: 1.02 + SPREAD}))
    (tie,) = findings.findings(made_up(results, {"pgs": lambda _: 1, "s-igs": lambda _: 1.0001}))
    assert doubtful.statement.endswith("may be chance.") and "differ by less than 0.1%" in tie.statement


@pytest.mark.parametrize(
    ("tdma", "status", "opening"),
    [
        (3, "converged", "Taking turns beats the optimum without time sharing: TDMA is up to 50% above OPT-IGS"),
        (3, "node_limit", "Taking turns beats a single design: TDMA is up to 50% above OPT-IGS"),
        (1.5, "converged", "TDMA is up to 50% below OPT-IGS"),
    ],
)
def test_taking_turns_wins_only_where_the_rows_say_so(results, tdma, status, opening):
    rates = {"opt-igs": lambda _: 2, "tdma": lambda snr: tdma if snr else 1}
    finding = by_topic(made_up(results, rates, status=status))[Topic.TAKING_TURNS]
    assert finding.statement.startswith(opening) and "within the power budget in every time slot" in finding.detail


def test_a_loss_a_gap_and_a_users_own_algorithm(results):
    rates = {"pgs": 1, "i-igs": 0.75, "fp-igs": 1.9, "opt-igs": 2, "mine:f": 1.5}
    found = findings.findings(made_up(results, {name: lambda _, rate=rate: rate for name, rate in rates.items()}))
    wanted = [
        "mine:f is up to 50% above PGS",
        "mine:f is up to 25% below OPT-IGS",
        "OPT-IGS is up to 100% above PGS",
        "I-IGS is up to 25% below PGS",
        "FP-IGS falls short of OPT-IGS, the proved optimum without time sharing, by at most 5",
    ]
    assert all(words in finding.statement for words, finding in zip(wanted, found, strict=True))


def test_a_metric_without_a_better_side_has_no_winner(results):
    (finding,) = findings.findings(made_up(results, {"pgs": lambda _: 1, "s-igs": lambda _: 2}, metric="power"))
    assert finding.statement == "The mean total power is 2.00."


def test_negative_values_are_compared_by_their_paired_difference(results):
    rates = {"pgs": lambda snr: snr / 5 - 1, "fp-igs": lambda snr: 1.5 + SPREAD}
    (finding,) = findings.findings(made_up(results, rates))
    assert finding.statement == "FP-IGS is up to 2.50 bit/s/Hz above PGS in mean symmetric rate."
    low, high = stats.ttest_1samp(2.5 + SPREAD, 0).confidence_interval()
    assert f"{low:.2f} to {high:.2f}" in finding.detail and "SNR = 0 dB" in finding.problem


def test_an_extreme_value_names_all_who_share_it(results):
    rates = dict.fromkeys(["pgs", "s-igs"], lambda snr: snr - 1)
    (finding,) = findings.findings(made_up(results, rates))
    assert finding.statement == "The highest mean symmetric rate is 9.00 bit/s/Hz, with PGS and S-IGS."


@pytest.mark.parametrize(("profile", "mixed"), [("psinr", True), ("rate", False)])
def test_two_ways_to_weigh_the_users_are_pointed_out(results, profile, mixed):
    keys = {"snr_db": 20, "options": {"opt-igs": {"profile": profile}}}
    add(results, "weighted", ["opt-igs", "rs-pgs"], alpha=[0.75, 0.25], metric="objective", **keys)
    assert ("two different objectives" in captions.caption(stored.load(results, "weighted"))) == mixed
    add(results, "region", ["opt-igs", "rs-pgs"], kind="region", **keys)
    assert ("unequal weights were left out" in by_topic(scores_of(results, "region"))[Topic.DECODING].detail) == mixed


def test_an_imbalance_is_not_called_ideal(results):
    assert wording.axis_name("iq_phase_deg") == "I/Q phase imbalance"
    add(results, "s", ["pgs"])
    manifest = stored.load(results, "s").manifest
    point = replace(manifest.grid[0], place={**manifest.grid[0].place, "iq_phase_deg": 20.0})
    assert "ideal devices" in conditions.problem(manifest, manifest.grid[0], ["hwd_variance"])
    assert "ideal devices" not in conditions.problem(replace(manifest, grid=(point,)), point, ["hwd_variance"])


def test_the_opening_has_a_few_findings_and_one_of_each_topic_first(results):
    found = []
    for number, name in enumerate(["s-igs", "i-igs", "fp-igs", "ms-igs", "opt-igs", "ms-pgs", "opt-pgs"]):
        rates = {"pgs": lambda _: 1, name: lambda _, number=number: 2 + number}
        found += findings.findings(made_up(results, rates, f"s{number}"))
    found += findings.findings(made_up(results, {"pgs": lambda _: 1, "tdma": lambda _: 1.01}, "turns"))
    assert [finding.study for finding in findings.headlines(found)] == ["s6", "s5", "s4", "s3", "s2", "turns"]


def test_the_opening_states_one_comparison_once_with_its_largest_gain(results):
    found = []
    for study, rate in (("small", 1.05), ("large", 21), ("middle", 2)):
        found += findings.findings(made_up(results, {"pgs": lambda _: 1, "fp-igs": lambda _, rate=rate: rate}, study))
    assert [finding.study for finding in findings.headlines(found)] == ["large"]
