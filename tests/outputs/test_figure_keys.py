import json
import re

import numpy as np
import pytest

from igs.config.load import load
from igs.errors import InputError
from igs.figures import latex, mathematics, plot, style
from igs.figures.chart import Chart, Curve, Formula, Panel
from igs.figures.view import off_log_axes, views
from igs.outputs.chart import chart_of
from igs.report.captions import caption
from igs.store.layout import Results
from igs.summary import stored
from tests import jobs
from tests.outputs.folders import add
from tests.outputs.test_exports import compiled
from tests.outputs.test_figures import chart, checked_texts, ramp

CONFIG = """
channels: {{fading: {{model: rayleigh, users: 2, realizations: 4}}}}
algorithms: {{pgs: {{label: '{label}'}}}}
studies:
  s:
    channels: fading
    algorithms: [pgs, ms-igs]
    hwd_variance: [0, 0.01, 0.1, 1]
    snr_db: [0, 20]
    figure: {figure}
"""
EVERYTHING = r"""
      math: true
      title: '50% of $\sum_k R_k \le \mathbb{E}[x]$ & \$5'
      x_scale: log
      y_scale: log
      x_limits: [0.005, 2]
      bands: off
      shared_scales: on
      styles: {ms-igs: {colour: teal, marker: star, line: dotted, width: 2}}
"""
LINE = style.Style("#000000", "o")


def config(folder, figure="{}", label="PGS"):
    (folder / "config.yaml").write_text(CONFIG.format(figure=figure, label=label))
    return folder / "config.yaml"


def one_curve(x, y, interval=None, **keys):
    curve = Curve("a", LINE, np.array(x, float), np.array(y, float), interval=interval)
    return Chart("", "x", "y", [Panel(Formula(""), [curve])], **keys)


@pytest.fixture(scope="module")
def restyled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    jobs.run(config(folder))
    diff = jobs.run(config(folder, EVERYTHING, label=r"$q_k = 0$"))
    assert not diff.pending and "summarize" not in {output.rule for output in diff.stale}
    return chart_of(stored.load(Results(folder / "results"), "s"))


def test_the_keys_reach_matplotlib(restyled):
    with plot.theme():
        first, second = plot.plot(restyled).axes
    assert (first.get_xscale(), first.get_yscale(), first.get_xlim()) == ("log", "log", (0.005, 2))
    assert first.get_ylim() == second.get_ylim() and not first.collections
    line = first.lines[-1]
    assert (line.get_color(), line.get_marker(), line.get_linewidth()) == ("#008080", "*", 2)
    assert list(line.get_xdata()) == [0.01, 0.1, 1] and off_log_axes(restyled) == 4
    assert {text.get_text(): text.get_parse_math() for text in checked_texts(restyled)}["$q_k = 0$"]


def test_the_keys_reach_pgfplots(restyled):
    source = latex.source(restyled)
    assert source.count("xmin=0.005, xmax=2, xmode=log") == 2 and "fill=" not in source
    first, second = re.findall(r"ymin=.*ymode=log", source)
    assert first == second
    assert r"50\% of $\sum_k R_k \le \mathbb{E}[x]$ \& \$5" in source and "igs008080, line width=1.6pt" in source


@pytest.mark.parametrize(
    ("figure", "place", "cause"),
    [
        ("{x_scale: log}", "x_scale", "cannot show hwd_variance = 0"),
        ("{y_scale: log, y_limits: [0, 1]}", "y_limits", "above 0"),
        ("{y_limits: [2, 1]}", "y_limits", "below the second"),
        ("{y_limits: 3}", "y_limits", "two ends"),
        ("{ylim: [0, 1]}", "ylim", "y_limits"),
        ("{styles: {pgz: {width: 2}}}", "styles.pgz", "not among"),
        ("{hide: [pgz]}", "hide", "not among"),
        ("{hide: [pgs, ms-igs]}", "hide", "empty"),
        ("{styles: {pgs: red}}", "styles.pgs", "pairs"),
        ("{styles: {pgs: {color: red}}}", "styles.pgs.color", "colour"),
        ("{styles: {pgs: {colour: gren}}}", "styles.pgs.colour", "green"),
        ("\n      styles:\n        pgs:\n          colour: #ff0000", "styles.pgs.colour", "quotes"),
        ("{math: true, title: 'costs $5'}", "title", "never ends"),
        (r"{math: true, x_label: '$\input{a}$'}", "x_label", r"\input is not among"),
        (r"{math: true, y_label: '$P_\max$'}", "y_label", r"_{\max}"),
        ("{math: true, title: '$5%$'}", "title", "outside"),
        ("{math: true, title: '${x$'}", "title", "cannot set"),
        ("{math: true, title: '$x_1_2$'}", "title", "subscript"),
    ],
)
def test_a_mistake_is_refused_when_the_config_is_read(tmp_path, figure, place, cause):
    with pytest.raises(InputError, match=re.escape(f"studies.s.figure.{place}:") + ".*" + re.escape(cause)):
        load(config(tmp_path, figure))


def test_a_label_is_mathematics_only_where_a_figure_asks(tmp_path):
    load(config(tmp_path, label="$x^$"))
    with pytest.raises(InputError, match=r"algorithms\.pgs\.label: cannot set"):
        load(config(tmp_path, "{math: true}", label="$x^$"))


def test_a_formula_as_plain_text():
    formula = Formula(r"\$1 at $\kappa \le P_{\max}$, $\frac{a+b}{2}$, $R_\mathrm{sum}$")
    assert mathematics.as_text(formula) == "$1 at κ ≤ P_max, (a+b)/2, R_sum"


def test_an_algorithm_looks_the_same_in_every_figure(tmp_path):
    own = [f"own{number}" for number in range(6)]
    lists = [["pgs", "opt-igs"], ["opt-igs"], ["opt-igs", "ms-igs"], ["pgs", "ms-igs"], ["long"], ["fp-igs", "long"]]
    lists += [own[start : start + 3] for start in range(4)]
    (tmp_path / "mine.py").write_text("def f(scenario, alpha): return scenario.power, 0")
    studies = {f"s{n}": {"channels": "c", "algorithms": names, "snr_db": [0, 5]} for n, names in enumerate(lists)}
    algorithms = {"long": {"method": "fp-igs", "max_iterations": 30}} | {name: {"method": "mine:f"} for name in own}
    given = {"channels": {"c": {"matrix": [[1, 0.2], [0.3, 1]]}}, "algorithms": algorithms, "studies": studies}
    (tmp_path / "config.yaml").write_text(json.dumps(given))
    jobs.run(tmp_path / "config.yaml")
    seen = {}
    for study in studies:
        curves = chart(Results(tmp_path / "results"), study).legend()
        assert len({one.style.colour for one in curves}) == len({one.style.marker for one in curves}) == len(curves)
        assert all(seen.setdefault(curve.label, curve.style) == curve.style for curve in curves)


def test_a_hidden_algorithm_is_not_drawn_and_the_caption_says_so(results):
    add(results, "s", ["pgs", "s-igs"], answer=ramp, snr_db=[0, 5], looks={"hide": ("s-igs",)})
    assert [curve.label for curve in chart(results, "s").legend()] == ["PGS"]
    assert "not drawn: S-IGS" in caption(stored.load(results, "s"))


@pytest.mark.parametrize("x_limits", [(0, 3), (1, 2)])
def test_a_marker_on_the_frame_is_whole_and_no_line_passes_the_frame(x_limits):
    with plot.theme():
        (axes,) = plot.plot(one_curve([0, 1, 2, 3], [5, 6, 7, 8], x_limits=x_limits)).axes
    (marked,) = (line for line in axes.lines if line.get_markevery())
    assert not marked.get_clip_on() and tuple(marked.get_xdata()[marked.get_markevery()][[0, -1]]) == x_limits
    (drawn,) = (line for line in axes.lines if line.get_linestyle() != "None")
    assert drawn.get_clip_on() == (x_limits == (1, 2))


def test_a_level_has_markers_at_whole_iterations_only(finished):
    drawn = chart(finished, "convergence")
    with plot.theme():
        (axes,) = plot.plot(drawn).axes
    marked = np.concatenate([line.get_xdata()[line.get_markevery()] for line in axes.lines])
    assert len(axes.lines[0].get_markevery()) > 1 and (marked % 1 == 0).all() and (axes.get_xticks() % 1 == 0).all()


def test_a_free_end_follows_what_is_in_view():
    (view,) = views(one_curve([0, 1, 2, 3], [0, 10, 20, 1000], x_limits=(None, 1.5), y_limits=(0, None)))
    assert (view.x.low, view.x.high, view.y.low, view.y.high) == pytest.approx((-0.075, 1.5, 0, 15.75))


def test_pgfplots_marks_the_points_in_view():
    source = latex.source(one_curve([0, 1, 2, 3], [5, 6, 7, 8], x_limits=(0.5, 2.5)))
    assert re.findall(r"only marks\] coordinates \{\s*(.*)\}", source) == ["(1,6) (2,7)"]


AWKWARD = [
    one_curve([0, 1, 2], [1, 5e6, 1], (np.zeros(3), np.full(3, 6e6)), y_limits=(0, 2)),
    one_curve([1, 2], [0, 0], y_scale="log"),
    one_curve([1, 2], [1.1, 1.2], (np.array([-1, 1]), np.array([1.2, 1.3])), y_scale="log", x_scale="log"),
    one_curve([1, 2, 3], [1e-12, np.nan, 3e-12], x_limits=(10, None)),
    one_curve([1], [0.0], x_scale="count"),
]


@pytest.mark.parametrize("awkward", AWKWARD)
def test_awkward_axes_are_drawn(awkward):
    (view,) = views(awkward)
    assert view.x.low < view.x.high and view.y.low < view.y.high
    assert "a" in [text.get_text() for text in checked_texts(awkward)]


@pytest.mark.full
def test_awkward_axes_and_every_command_compile(restyled, tmp_path):
    special = {"frac": r"\frac{a}{b}", "left": r"\left(a\right)", "right": r"\left[a\right]"}
    uses = [special.get(name, rf"a\{name}{{B}}") for name in sorted(mathematics.COMMANDS)]
    texts = [Formula(f"${use}$") for use in [*uses, "κ_é^2", r"\text{at κ}", "x'^2", r"\sqrt[3]{x}"]]
    for text in texts:
        mathematics.check(text)
    for index, one in enumerate([restyled, *AWKWARD]):
        (tmp_path / f"f{index}.tex").write_text(latex.source(one))
    body = " ".join([*(rf"\input{{f{index}}}" for index in range(1 + len(AWKWARD))), *map(latex.escape, texts)])
    opening = r"\documentclass{article}\usepackage{amsmath,amssymb,pgfplots}\begin{document}"
    assert "& $5" in compiled(tmp_path, rf"{opening}{body}\end{{document}}")
    assert "& $5" in compiled(tmp_path, latex.source(restyled))
