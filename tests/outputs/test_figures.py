import re
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import igs
from igs.algorithms.registry import METHODS
from igs.figures import diagrams, plot, style
from igs.figures.paper import H1
from igs.figures.view import views
from igs.outputs.chart import chart_of
from igs.report.captions import caption
from igs.summary import stored
from tests.outputs.folders import MARKUP, NAMES, STUDY, add, given, rayleigh


def chart(results, study):
    return chart_of(stored.load(results, study))


def ramp(method, scenario, alpha, point):
    return given(np.arange(len(alpha)) + len(method) + point["snr_db"] + point["kappa"])


def checked_texts(chart):
    """The figure's texts but the ticks', once none is clipped or lies on another or on a panel."""
    with plot.theme():
        figure = plot.plot(chart)
        figure.draw_without_rendering()
        texts = [text for axes in figure.axes for text in (axes.title, axes.xaxis.label, axes.yaxis.label)]
        texts = [text for text in (*texts, *figure.texts, *figure.legends[0].get_texts()) if text.get_text()]
        boxes = [artist.get_window_extent() for artist in (*texts, *(axes.patch for axes in figure.axes))]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    return texts


def test_every_figure_is_one_column_wide_and_vector_without_type_3_fonts(finished):
    paths = list(finished.figures.glob("*.pdf"))
    assert len(paths) == 8
    for path in paths:
        content = path.read_bytes()
        assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1]) == 3.5 * 72
        assert b"/FontFile2" in content and b"/Type3" not in content and b"/Subtype /Image" not in content
        picture = imread(path.with_suffix(".png"))
        assert picture.shape[1] == 1050
        assert (picture[[0, -1]] == 1).all() and (picture[:, [0, -1]] == 1).all(), f"{path.name} is clipped"


def test_a_fresh_job_draws_the_same_bytes_without_loading_a_solver_or_scipy(finished):
    before = finished.figure("runtime").read_bytes()
    finished.figure("runtime").unlink()
    job = """
import pathlib, sys
from igs.outputs import figure as draw
draw.study(draw.Results(pathlib.Path(sys.argv[1])), "runtime")
assert not {"scipy", "numba", "cvxpy"} & sys.modules.keys()
import scipy.special
"""
    subprocess.run([sys.executable, "-c", job, finished.root], check=True)
    assert finished.figure("runtime").read_bytes() == before


def test_a_sweep_draws_the_summary_with_the_optimum_apart(finished):
    rows = stored.load(finished, "fig2").table.query("algorithm == 'fp-igs'")
    with plot.theme():
        (axes,) = plot.plot(chart(finished, "fig2")).axes
    _, ours, optimum = axes.lines
    np.testing.assert_array_equal(ours.get_xydata(), rows[["snr_db", "mean"]])
    assert set(axes.collections[1].get_paths()[0].vertices[:, 1]) == {*rows["ci_low"], *rows["ci_high"]}
    assert optimum.get_linewidth() > 2 * ours.get_linewidth() and optimum.get_zorder() < ours.get_zorder()


def test_a_renamed_variant_keeps_its_methods_style_and_the_papers_labels(finished):
    sweep, region = ({curve.label: curve.style for curve in chart(finished, s).legend()} for s in ("fig2", "fig3"))
    assert list(region) == ["PGS", "P-TS", "FP-IGS", "F-TS", "OPT-IGS"]
    assert sweep.items() <= region.items()


def test_styles_differ_without_colour():
    methods = {"a-variant": "fp-igs"} | {name: name for name in METHODS} | {f"u{i}": "my:own" for i in range(15)}
    styles = style.styles(methods)
    assert len({(one.marker, one.dashes) for one in styles.values()}) == len(methods)
    assert styles["fp-igs"] == style.styles({"fp-igs": "fp-igs"})["fp-igs"]


def test_equal_labels_are_told_apart(results):
    add(results, "s", {"fp-igs": "fp-igs", "long": "fp-igs"}, answer=ramp, looks={"labels": {"long": "FP-IGS"}})
    assert [curve.label for curve in chart(results, "s").legend()] == ["FP-IGS (fp-igs)", "FP-IGS (long)"]


def test_users_text_stays_text(finished):
    texts = checked_texts(chart(finished, STUDY))
    assert [text.get_text() for text in texts] == [MARKUP] * 3 + NAMES
    assert not any(text.get_parse_math() for text in texts)


def test_other_list_axes_become_panels_and_long_texts_wrap(results):
    long = "a remark that goes on for much longer than the width of any journal's column allows"
    looks = {"title": long, "labels": {"pgs": long}}
    axes = {"snr_db": [0, 10], "hwd_variance": [0.25, 0.5], "kappa": [0, 0.95], "cross_gain_db": [-10, 3]}
    add(results, "s", ["pgs", "s-igs"], answer=ramp, x="kappa", looks=looks, **axes)
    drawn = chart(results, "s")
    assert len(drawn.panels) == 8
    assert drawn.panels[-1].title == r"(h) SNR = 10 dB, $\sigma_\eta^2$ = 0.5, cross gain = 3 dB"
    assert drawn.panels[-1].curves[0].y == pytest.approx([15.5, 16.45])
    assert [text.get_text().replace("\n", " ") for text in checked_texts(drawn)].count(long) == 2


@pytest.mark.parametrize("kind", ["sweep", "gap", "runtime", "region", "convergence"])
def test_one_realization_no_list_axis_and_no_rate_at_all(results, kind):
    def silent(method, scenario, alpha, point):
        return given(np.zeros(len(alpha)), seconds=0.0)

    add(results, "s", ["pgs", "opt-igs"], kind=kind, channels=rayleigh(1), answer=silent, time_sharing=["pgs"])
    assert "PGS" in [text.get_text() for text in checked_texts(chart(results, "s"))]


def test_a_beaten_design_is_a_dot_inside_the_region(results):
    pairs = [[0, 2], [1, 2], [0.5, 0.5], [2, 1], [2, 0]]
    add(results, "s", ["fp-igs"], kind="region", points=5, answer=lambda *_: given(pairs))
    edge, dots = chart(results, "s").panels[0].curves
    assert (dots.form, *dots.x, *dots.y) == ("dots", 0.5, 0.5)
    assert (1, 1) in zip(edge.x, edge.y, strict=True)
    said = caption(stored.load(results, "s"))
    assert "A small dot" in said and "A lone marker" not in said and "convex hull" not in said


def test_no_line_runs_along_an_axis(results):
    pairs = [[0, 4], *[[1, 2]] * 19, [2, 1.9], *[[2.1, 1]] * 19, [4, 0]]
    add(results, "s", ["i-igs"], kind="region", points=41, answer=lambda *_: given(pairs))
    drawn = chart(results, "s")
    alone, edge = drawn.panels[0].curves
    assert (alone.form, *alone.x, *alone.y) == ("point", 0, 4, 4, 0) and drawn.legend() == [edge]
    assert (edge.x[0], edge.y[0], edge.x[-1], edge.y[-1]) == (0, 2, 2.1, 0)
    assert (edge.x[1:] > 0).all() and (edge.y[:-1] > 0).all()


def test_the_power_plane_marks_the_powers_that_reach_each_level():
    with plot.theme():
        panels = diagrams.power_plane().axes
    for axes, verdict in zip(panels, ("Feasible", "Infeasible"), strict=True):
        level, (corner,) = float(axes.get_title().split("=")[1]), axes.lines[-1].get_xydata()
        rates = igs.rates(igs.Scenario(H1, power=10, hwd_variance=0.2), corner)
        assert rates == pytest.approx([np.log2(1 + level / 2) / 2] * 2)
        assert verdict in axes.get_title() and (corner.max() <= 1) == (verdict == "Feasible")


@pytest.mark.parametrize("kind", ["sweep", "runtime", "convergence", "region"])
@pytest.mark.parametrize(("bound", "in_view"), [(2.1, True), (40.0, False)])
def test_a_wide_bound_does_not_squash_the_results(results, kind, bound, in_view):
    def answer(method, scenario, alpha, point):
        rates = np.full(len(alpha), 1.0 if method == "pgs" else 2.0)
        return given(rates) if method == "pgs" else given(rates, upper_bound=bound, status="node_limit")

    add(results, "s", ["pgs", "opt-igs"], kind=kind, answer=answer, snr_db=[0, 10])
    drawn = chart(results, "s")
    for view in views(drawn):
        assert 2 < view.y.high < 3 and (kind != "region" or view.x.high < 3)
    labels = [curve.label for curve in drawn.legend() if curve.is_bound]
    assert labels == ["OPT-IGS, proved bound" + ("" if in_view else " (off the scale, to 40)")]


@pytest.mark.parametrize("kind", ["sweep", "gap", "cdf", "runtime"])
def test_a_caption_counts_the_channels_that_are_in_the_figure(results, kind):
    def answer(method, scenario, alpha, point):
        lost = np.arange(6) < (2 + point["snr_db"] / 10 if method == "pgs" else 0)
        status = np.where(lost, "not_found", "converged")
        return given(np.where(lost, 0, 1), objective=np.where(lost, np.nan, 1), status=status)

    for snr_db, count in ([0], "4"), ([0, 10], "3 to 4"):
        add(results, "s", ["pgs", "opt-igs"], kind=kind, answer=answer, snr_db=snr_db)
        first = caption(stored.load(results, "s")).split(". ")[0]
        assert f" {count} of the 6 realizations" in first


def test_methods_that_solve_one_objective_differ_clearly_in_colour_and_marker():
    for first, second in combinations(METHODS.values(), 2):
        if set(first.objectives) & set(second.objectives):
            distance = np.linalg.norm(np.subtract(to_rgb(first.line.colour), to_rgb(second.line.colour)))
            assert distance > (0.4 if "wmmse" in (first.name, second.name) else 0.2), (first.name, second.name)
            assert first.line.marker != second.line.marker
