"""What a correct config means."""

import json

import numpy as np
import pytest

from igs.algorithms.problems import ProblemKind
from igs.config.load import load
from igs.model.scenario import Topology
from igs.point import Distortion, Point
from tests.config.conftest import BASE

KAPPA, SNR = "kappa: [0, 0.5]", "snr_db: [0, 10]"
MODEL = "model: rayleigh, users: 2, realizations: 10"


def grid(config):
    return config.studies["one"].grid(Topology(2))


def spelled(config):
    """The grid as the text that names its shards, in which 0.0 and -0.0 differ."""
    return json.dumps([[point.problem_only().to_json(), point.alpha] for point in grid(config)])


def test_the_grid_is_the_sorted_product(edited):
    points = grid(edited())
    assert [(point["snr_db"], point["kappa"]) for point in points] == [(0, 0), (0, 0.5), (10, 0), (10, 0.5)]
    place = {"snr_db": 10, "hwd_variance": 0.5, "kappa": 0.5, "cross_gain_db": 0}
    assert points[-1] == Point(place, (10, 10), (1, 1), Distortion.of(0.5, 0.25, 2), (0.5, 0.5))
    assert Point.from_json(points[-1].to_json()) == points[-1]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (KAPPA, "kappa: [.50, -0.0]"),
        (KAPPA, "kappa: [5e-1, '0', 0.5]"),
        (KAPPA, "kappa:\n      - 0.5\n      - 0"),
        (KAPPA, f"{KAPPA}\n    alpha: [0.3, 0.3]\n    noise: [1, 1]\n    hwd_phase_deg: -360"),
        (KAPPA, f"<<: {{{KAPPA}, hwd_variance: 9}}"),
        (SNR, "snr_db: [010, −0]"),
        (SNR, "snr_db: [0,10]"),
        (SNR, "power: [10, 1]"),
        ("hwd_variance: 0.5", "link_variance: [[0.5, 0.5], [0.5, 0.5]]"),
    ],
)
def test_other_spellings_give_the_same_grid(edited, old, new):
    assert spelled(edited(old, new)) == spelled(edited())


@pytest.mark.parametrize(
    "content",
    [
        BASE.replace("\n", "\r\n").encode("utf-8-sig"),
        BASE.encode("utf-16"),
        f"# café\n{BASE}".encode("cp1252"),
        BASE.replace(" ", "\u00a0").encode(),
        f"---\n{BASE}...\n".replace(": ", ":\t").encode(),
    ],
    ids=["bom-crlf", "utf-16", "latin-comment", "pasted", "tabs"],
)
def test_files_as_editors_save_them(edited, tmp_path, content):
    (tmp_path / "saved.yaml").write_bytes(content)
    assert spelled(load(tmp_path / "saved.yaml")) == spelled(edited())


def test_users_and_links_that_differ(edited):
    more = """\
    noise: [1, 3]
    user_power: [1, 0.25]
    alpha: [3, 1]
    link_variance: [[1, 2], [0, 4]]
    link_kappa: [[1, 0.5], [1, 1]]
    hwd_phase_deg: [[0, 90], [0, 180]]
"""
    point = grid(edited(more=more))[-1]
    assert (point.power, point.noise, point.alpha) == ((20, 5), (1, 3), (0.75, 0.25))
    assert point.distortion.variance.tolist() == [[0.5, 1], [0, 2]]
    np.testing.assert_allclose(point.distortion.complementary, [[0.25, 0.25j], [0, -1]], atol=1e-15)


def test_without_its_axis_a_pattern_is_the_values(edited):
    (point,) = grid(edited(SNR, "user_power: [100, 3]", KAPPA, "link_kappa: [[0.2, 0], [0, 0.8]]"))
    assert (point.power, point["snr_db"], point["kappa"]) == ((100, 3), 20, 0.8)
    assert point.distortion.complementary.tolist() == [[0.1, 0], [0, 0.4]]


def test_the_snr_is_power_over_noise(edited):
    assert grid(edited(SNR, "power: 3e-12\n    noise: 3e-13"))[0]["snr_db"] == 10
    assert grid(edited(SNR, "snr_db: 20\n    noise: 0.5"))[0].power == (50, 50)


def test_written_matrices(edited):
    written = "matrix: [[2@90deg, 1-2i], ['3e^{i pi}', 4]]"
    expected = np.array([[2j, 1 - 2j], [-3, 4]])
    for entry, channels in [
        (written, [expected]),
        (f"{written}, rows: receivers", [expected.T]),
        ("matrix: [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]", np.arange(1, 9).reshape(2, 2, 2)),
    ]:
        np.testing.assert_allclose(edited(MODEL, entry).source("fading").load(0, 0, 2), channels, atol=1e-15)


def test_paths_start_at_the_config(edited, tmp_path):
    channels = np.arange(45).reshape(5, 3, 3) * 1j
    np.save(tmp_path / "mes données.npy", channels)
    config = edited(MODEL, "file: mes données.npy, realizations: 4, rows: receivers", "seed: 3", "results: a/../b")
    np.testing.assert_array_equal(config.source("fading").load(0, 0, 9), channels[:4].swapaxes(1, 2))
    assert config.results == tmp_path / "b"


def test_the_top_level_backend_holds_where_a_method_has_it(edited):
    config = edited("seed: 3", "backend: cvxpy", "iterations: 50", "iterations: '5e1', backend: compiled, label:  ")
    backends = {name: config.algorithm(name, ProblemKind(2)).backend for name in ("pgs", "long", "opt-igs")}
    assert backends == {"pgs": "cvxpy", "long": "compiled", "opt-igs": "compiled"}
    assert config.algorithm("long", ProblemKind(2)).options == config.algorithm("fp-igs", ProblemKind(2)).options | {
        "max_iterations": 50
    }


@pytest.mark.parametrize("listed", ["[opt-igs, opt-pgs]", "[rs-pgs, rs-igs, ms-pgs, opt-pgs, opt-igs]"])
def test_the_proper_optimum_is_the_baseline_where_pgs_is_not_listed(edited, listed):
    assert edited("[pgs, long]", listed).studies["one"].baseline == "opt-pgs"


def test_defaults_of_a_study(edited):
    study = edited("[pgs, long]", "[ms-igs, pgs, long]", KAPPA, "kappa: [0, 0.5, 1]").studies["one"]
    assert (study.kind, study.x, study.baseline, study.reference) == ("sweep", "kappa", "pgs", "ms-igs")
    region = edited("fp-igs, max_iterations: 50", "opt-igs", KAPPA, "kind: region\n    time_sharing: yes").studies[
        "one"
    ]
    assert (region.x, region.points, region.reference, region.time_sharing) == (None, 41, "long", ("long", "pgs"))


def test_text_stays_text(edited):
    config = edited("  one:", "  no:", more="    figure: {title: 1.10}\n")
    assert config.studies["no"].figure.title == "1.10"


def test_overrides_arrive_as_text(edited):
    config = edited(overrides={"seed": 9, "studies": {"one": {"kappa": ["1e-1"]}}})
    assert (config.seed, {point["kappa"] for point in grid(config)}) == (9, {0.1})
