"""The points that a design sends, and their picture."""

import io

import numpy as np
import pytest

import igs

SCENARIO = igs.Scenario([[1.4, 0.9j], [0.6 + 0.7j, 1.7]], 10, noise=[4, 1], hwd_variance=0.1, hwd_complementary=0.05j)
each_constellation = pytest.mark.parametrize(("name", "order"), [("qpsk", 4), ("16-qam", 16), ("64-QAM", 64)])


@each_constellation
def test_the_points_have_the_moments_of_the_design(name, order):
    p, q = np.array([[10, 3], [1, 0], [2, 2]]), np.array([[5 - 2j, -3], [0, 0], [2j, 1]])
    points = np.stack(igs.transmitted_points(SCENARIO, p, q, constellation=name), axis=1)
    assert points.shape == (3, 2, order)
    assert points.mean(axis=-1) == pytest.approx(0 * p, abs=1e-12)
    assert (np.abs(points) ** 2).mean(axis=-1) == pytest.approx(p)
    assert (points**2).mean(axis=-1) == pytest.approx(q)


@each_constellation
def test_a_maximally_improper_design_sends_evenly_spaced_pam(name, order):
    points, gaussian = igs.transmitted_points(SCENARIO, 10, 10j, constellation=[name, "gaussian"])
    levels = np.arange(1 - order, order, 2) * np.sqrt(30 / (order**2 - 1))
    assert np.sort_complex(points * np.exp(-0.25j * np.pi)) == pytest.approx(levels)
    assert gaussian is None


def test_rounding_in_q_does_not_turn_the_points():
    def sent(q):
        return igs.transmitted_points(SCENARIO, 10, q, constellation="qpsk")[0]

    assert sent(9e-9j) == pytest.approx(sent(0))
    assert sent(complex(-5, -0.0)) == pytest.approx(sent(-5))
    assert sent(10 + 5e-9) == pytest.approx(sent(10))


def test_the_picture_shows_the_received_points_and_the_gaussian_part():
    p, q, names = np.array([10, 5]), np.array([8j, 1]), ["qpsk", "16-qam"]
    x = igs.transmitted_points(SCENARIO, p, q, constellation=names)
    figure = igs.plot_received(SCENARIO, p, q, constellation=names)
    assert len(figure.axes) == 2
    for k, axes in enumerate(figure.axes):
        h = SCENARIO.channel[:, k] / np.sqrt(SCENARIO.noise[k])
        heard, wanted = (np.asarray(dots.get_offsets()) @ [1, 1j] for dots in axes.collections)
        assert wanted == pytest.approx(h[k] * x[k])
        assert heard == pytest.approx(np.add.outer(wanted, h[1 - k] * x[1 - k]).ravel())
        outline = axes.lines[0].get_xydata()[:-1] @ [1, 1j]
        assert 2 * np.mean(np.abs(outline) ** 2) == pytest.approx(1 + 0.1 * p @ np.abs(h) ** 2)
        assert 2 * np.mean(outline**2) == pytest.approx(0.05j * p @ h**2)


@pytest.mark.parametrize("names", [["qpsk"], ["gaussian"] * 2, ["qpsk", *["gaussian"] * 4]], ids=len)
def test_the_picture_of_any_mix_can_be_saved(names):
    figure = igs.plot_received(igs.Scenario(np.eye(len(names)), 1), 1, constellation=names)
    figure.savefig(io.BytesIO(), dpi=30)
    assert [axes.get_title() for axes in figure.axes] == [f"Receiver {k + 1}" for k in range(len(names))]


def test_the_picture_is_of_one_design():
    with pytest.raises(igs.InputError, match="there are 2; choose one"):
        igs.plot_received(SCENARIO, [[1, 1], [2, 2]], constellation="qpsk")
