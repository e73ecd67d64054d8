"""The shipped configs, and the reference page."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
import yaml

from igs.config import reference
from igs.config.load import load
from igs.model.scenario import Topology

ROOT = Path(__file__).parents[2]
CERTIFIED = "the certified max-min optimum without time sharing"
SNR_POWERS = [10 ** (snr_db / 10) for snr_db in range(0, 31, 5)]


@pytest.mark.parametrize(
    ("name", "channels", "powers", "variances", "kappas"),
    [
        ("fig2", "fading", SNR_POWERS, [0], [0]),
        ("fig3", "H1", [1, 10], [0], [0]),
        ("fig4", "H1", [1], [0.2, 0.5], [1]),
        ("fig5", "H2", [1], [0.5, 1], [0]),
        ("fig6", "fading", [20], [0, 0.1, 0.2, 0.4, 0.6, 0.8, 1], [0, 1]),
        ("fig7", "fading", [20], [0.5, 1], [0, 0.2, 0.4, 0.6, 0.8, 0.9, 1]),
        ("fig8", "fading", SNR_POWERS, [0.5, 1], [0.9]),
    ],
)
def test_the_papers_settings(name, channels, powers, variances, kappas):
    study = load(ROOT / "config.yaml").studies[name]
    found = [(point.power[0], point["hwd_variance"], point["kappa"]) for point in study.grid(Topology(2))]
    np.testing.assert_allclose(found, list(product(powers, variances, kappas)))
    assert study.channels == channels


def test_the_papers_channels():
    config = load(ROOT / "config.yaml")
    for name, size, phase in [
        ("H1", [1.4070, 0.9288, 0.9288, 1.7367], [0.2721, 1.8320, 1.8320, 1.1136]),
        ("H2", [0.3764, 0.4029, 1.8542, 0.6277], [1.4381, 0.9486, 2.8153, 2.3697]),
    ]:
        np.testing.assert_allclose(config.source(name).load(0, 0, 1).ravel(), size * np.exp(1j * np.array(phase)))


def test_the_extra_studies_lie_on_points_of_fig6():
    studies = load(ROOT / "config.yaml").studies
    for name in ("gap", "convergence", "runtime"):
        assert set(studies[name].grid(Topology(2))) <= set(studies["fig6"].grid(Topology(2)))


def test_the_large_config_is_in_step():
    expected = yaml.safe_load((ROOT / "config.yaml").read_text().replace(CERTIFIED, "MS-IGS"))
    del expected["studies"]["time-sharing"]
    expected |= {"results": "results-10k", "realizations_per_shard": 2500}
    expected["channels"]["fading"]["realizations"] = 10_000
    for study in expected["studies"].values():
        study["algorithms"] = [name for name in study["algorithms"] if name not in ("ms-igs", "opt-pgs", "opt-igs")]
        study["algorithms"].append("ms-igs")
    assert yaml.safe_load((ROOT / "config-10k.yaml").read_text()) == expected
    assert load(ROOT / "config-10k.yaml").studies["gap"].reference == "ms-igs"


def test_the_reference_is_current():
    page = (ROOT / "docs/reference/config.md").read_text(encoding="utf-8")
    assert page == reference.markdown(), "run: make docs"
