"""Each kind of rule, on made-up rates for which the verdict is known."""

import numpy as np
import pytest
from scipy import stats

from igs.figures.paper import H1, H2
from igs.report.claims.check import check, table
from igs.report.claims.evidence import FAILS, HOLDS, NOT_CHECKED, UNDECIDED
from tests.outputs.folders import add, given, rayleigh

FOUR = ["pgs", "s-igs", "fp-igs", "i-igs"]
COMMON = np.linspace(0.1, 1.9, 30)  # what the channel gives every method: only a paired test sees past it
NOISE = np.resize([0.01, -0.01], 30)
POWER_20 = 10 * np.log10(20)


def outcome(results, claim):
    studies = [path.stem for path in results.summaries.iterdir()]
    return next(one for one in check(results, studies) if one.claim.name == claim)


def sweep(results, study, gain, methods=FOUR, **keys):
    """FP-IGS and S-IGS are `gain(point)` above the others on average."""

    def answer(method, scenario, alpha, point):
        return given(COMMON + (gain(point) + NOISE) * (method in ("fp-igs", "s-igs")))

    add(results, study, methods, channels=rayleigh(30), answer=answer, **keys)


def region(results, study, gain, channel=H1, **keys):
    """PGS is a quarter circle, and the others are `gain(alpha_1)` times as far out."""

    def answer(method, scenario, alpha, point):
        radius = np.ones(len(alpha)) if method == "pgs" else gain(alpha[:, 0])
        return given(np.sqrt(alpha) * radius[:, None], objective=radius)

    methods = {"pgs": "pgs", "s-igs": "s-igs", "renamed": "fp-igs", "i-igs": "i-igs"}
    add(results, study, methods, kind="region", channels=channel, answer=answer, **keys)


@pytest.mark.parametrize(("at_30_db", "verdict"), [(0.02, HOLDS), (-0.02, FAILS), (0.001, UNDECIDED)])
def test_a_difference_is_paired_and_looked_at_only_where_the_claim_applies(results, at_30_db, verdict):
    sweep(results, "fig2", lambda point: {0: -0.05, 20: 0.05, 30: at_30_db}[point["snr_db"]], snr_db=[0, 20, 30])
    found = outcome(results, "fp-above-i-at-high-snr")
    assert found.verdict == verdict
    assert "reconstruction" in found.note
    expected = stats.ttest_1samp(at_30_db + NOISE, 0).confidence_interval(1 - 0.05 / 2)
    assert (found.findings[1].low, found.findings[1].high) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(("gain", "verdict"), [(0.05, HOLDS), (0.01, FAILS), (0.1, FAILS), (0.074, UNDECIDED)])
def test_a_percentage(results, gain, verdict):
    sweep(results, "fig6", lambda _: gain, snr_db=POWER_20, hwd_variance=1)
    found = outcome(results, "five-percent-with-proper-distortion")
    assert (found.verdict, found.note) == (verdict, "")
    assert found.findings[0].condition.estimate.value == pytest.approx(100 * gain)


def test_steps_run_along_one_axis_at_a_time(results):
    axes = {"snr_db": POWER_20, "hwd_variance": [0.5, 1], "kappa": [0, 0.5, 1]}
    sweep(results, "fig7", lambda point: point["kappa"] + point["hwd_variance"] / 5, **axes)
    rising, falling = (outcome(results, name) for name in ("gain-grows-with-kappa", "gain-falls-with-variance"))
    assert (rising.verdict, falling.verdict) == (HOLDS, FAILS)
    assert [one.condition.estimate.value for one in rising.findings] == pytest.approx([0.5] * 4)
    assert [one.condition.estimate.value for one in falling.findings] == pytest.approx([0.1] * 3)


@pytest.mark.parametrize(("slope", "verdict"), [(0.01, HOLDS), (0.1, FAILS)])
def test_drift(results, slope, verdict):
    sweep(results, "fig8", lambda p: 1 + slope * (p["snr_db"] - 5), snr_db=[0, 5, 10], hwd_variance=1, kappa=0.9)
    found = outcome(results, "gap-constant-in-snr")
    assert found.verdict == verdict
    assert found.findings[0].condition.estimate.value == pytest.approx(-500 * slope)


@pytest.mark.parametrize(
    ("gain", "verdicts"),
    [
        (lambda alpha: 1 + 0 * alpha, [HOLDS, FAILS, FAILS]),
        (lambda alpha: 1 + 0.03 * (alpha == 0.5), [FAILS, HOLDS, HOLDS]),
        (lambda alpha: np.where(alpha < 0.5, 0.9, 1.1), [FAILS, HOLDS, FAILS]),
    ],
)
def test_gains_and_containment_of_regions(results, gain, verdicts):
    region(results, "fig3", gain, snr_db=[0, 10])
    claims = ("no-gain-on-h1-at-low-power", "gain-on-h1-at-high-power", "f-ts-contains-p-ts-on-h1")
    assert [outcome(results, claim).verdict for claim in claims] == verdicts


def test_the_farthest_weight_keeps_its_sign(results):
    def answer(method, scenario, alpha, point):
        return given(alpha, objective=np.array([1.01, 0.9, 1]) if method == "i-igs" else 1.0)

    add(results, "fig3", FOUR, kind="region", channels=H1, points=3, answer=answer)
    found = outcome(results, "igs-designs-agree-on-h1")
    assert found.verdict == FAILS
    assert [one.condition.estimate.value for one in found.findings] == pytest.approx([0, -10])


def test_very_close_is_judged_for_each_algorithm_and_the_tight_relaxation_stands_apart(results):
    objectives = iter([1.0, 1.0, 1.0, 0.9, 1.01])
    methods = {"pgs": "pgs", "s-igs": "s-igs", "fp-igs": "fp-igs", "i-igs": "i-igs", "usual": "i-igs"}
    keys = {"kind": "region", "channels": H1, "options": {"i-igs": {"relaxation": "tight"}}}
    add(results, "fig3", methods, answer=lambda _, __, alpha, ___: given(alpha, objective=next(objectives)), **keys)
    found = outcome(results, "igs-designs-agree-on-h1")
    assert (found.verdict, found.by_algorithm) == (HOLDS, {"S-IGS": HOLDS, "I-IGS": HOLDS, "I-IGS (tight)": FAILS})
    assert list(table([found])["algorithm_verdict"]) == [HOLDS, HOLDS, FAILS]


def test_the_ends_belong_to_the_right_users(results):
    region(results, "fig4", lambda alpha: 1 + 0.2 * alpha, hwd_variance=0.5, kappa=1)
    found = outcome(results, "pgs-suboptimal-on-a-lone-link")
    assert [one.condition.estimate.value for one in found.findings] == pytest.approx([0.2, 0])
    assert [one.verdict for one in found.findings] == [HOLDS, FAILS]


@pytest.mark.parametrize(
    ("study", "keys", "reason"),
    [
        ("other", {"snr_db": [0, 10]}, "no study fig2"),
        ("fig2", {"snr_db": [0, 10], "hwd_variance": 1}, "no grid point"),
        ("fig2", {"snr_db": [0, 10], "cross_gain_db": -3}, "no grid point"),
        ("fig2", {"snr_db": [0, 10], "alpha": (0.7, 0.3)}, "no grid point"),
        ("fig2", {"snr_db": [0, 10], "methods": ["fp-igs"]}, "does not run PGS"),
        ("fig2", {"snr_db": [0, 10], "kind": "runtime"}, "not a sweep"),
        ("fig2", {"snr_db": 0}, "two values of snr_db"),
    ],
)
def test_what_is_absent_is_not_checked(results, study, keys, reason):
    sweep(results, study, lambda point: point["snr_db"], **keys)
    found = outcome(results, "gain-grows-with-snr")
    assert found.verdict == NOT_CHECKED
    assert reason in found.note


def test_a_claim_on_h1_is_not_checked_on_another_channel(results):
    region(results, "fig3", np.ones_like, channel=H2)
    assert "not the paper's H1" in outcome(results, "no-gain-on-h1-at-low-power").note


def test_one_realization_decides_nothing(results):
    add(results, "fig2", FOUR, channels=rayleigh(1), snr_db=20, answer=lambda method, *_: given([len(method)]))
    assert outcome(results, "fp-above-i-at-high-snr").verdict == UNDECIDED
