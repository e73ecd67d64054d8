import re
import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import igs
from docs.tools.blocks import blocks
from igs.config.load import load
from igs.figures import latex, plot
from igs.figures.chart import CORNERS, LEGEND_PLACES
from igs.outputs.table import table_source
from igs.store.layout import table_suffix
from igs.summary import stored
from tests.outputs.test_exports import compiled
from tests.questions.conftest import MINE, Project

ROOT = Path(__file__).parents[2]
LABEL = r"*50% & $x_1$ \input{a} [é]"
CONFIG = f"""
channels: {{c: {{model: rayleigh, realizations: 3}}}}
algorithms:
  half: {{method: mine:half, label: '{LABEL}'}}
  lonely: {{method: mine:lonely}}
  alone: {{method: mine:alone, own_rates: true}}
studies:
  means: {{channels: c, algorithms: [pgs, half, alone], snr_db: [-30, 10], figure: {{title: Title, legend: above}}}}
  logs: {{channels: c, algorithms: [half, lonely], baseline: half, snr_db: [0, 10], objective: mine:fair}}
  spread: {{kind: cdf, channels: c, algorithms: [half, lonely], snr_db: 0, objective: mine:fair}}
  steps: {{kind: convergence, channels: c, algorithms: [half, lonely], snr_db: 0, objective: mine:fair}}
  region: {{kind: region, channels: c, algorithms: [pgs, alone], snr_db: 0, points: 3}}
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    (folder / "mine.py").write_text(MINE)
    return Project.of(folder, CONFIG)


def table(made, study):
    return table_source(stored.load(made.results, study))


def test_the_table_has_the_means_and_the_paired_gains(made):
    row = made.summary("means").query("algorithm == 'alone' and snr_db == 10").iloc[0]
    line = [line for line in table(made, "means").splitlines() if "alone (not computed by igs)" in line][-1]
    numbers = [float(number) for number in re.findall(r"-?\d+\.\d+", line)]
    expected = row["mean"], row["ci_high"] - row["mean"], row["gain"], row["gain_ci_high"] - row["gain"]
    assert numbers[:4] == pytest.approx(expected, abs=5e-4)
    assert numbers[4] == pytest.approx(row["gain_percent"], abs=0.05)


def test_minus_infinity_and_own_rates_are_marked(made):
    assert r"$-\infty$" in table(made, "logs")
    for study in ("logs", "spread", "steps"):
        assert "lonely (infinite values not drawn)" in [curve.label for curve in made.chart(study).legend()]
    assert "−∞ on 6 problems" in made.caption("logs")
    for study in ("means", "region"):
        assert "alone (not computed by igs)" in [curve.label for curve in made.chart(study).legend()]


@pytest.mark.parametrize("place", LEGEND_PLACES)
def test_the_legend_is_where_the_config_says(made, place):
    assert made.chart("means").legend_place == "above"
    chart = replace(made.chart("means"), legend_place=place)
    source = latex.source(chart)
    with plot.theme():
        figure = plot.plot(chart)
        figure.draw_without_rendering()
    legends = [*figure.legends, *filter(None, [figure.axes[0].get_legend()])]
    assert len(legends) == (r"\addlegendentry" in source) == (place != "none")
    if legends:
        box, panel = legends[0].get_window_extent(), figure.axes[0].get_window_extent()
        assert not box.overlaps(figure.texts[0].get_window_extent())
        assert (box.y0 > panel.y1, box.y1 < panel.y0) == (place == "above", place == "below")
        assert (box.y0 + box.y1 > panel.y0 + panel.y1) == place.startswith(("above", "upper"))
        assert (source.index(r"\addlegendentry") < source.index("% PGS")) == (place == "above")
        assert ("legend pos" in source) == (place in CORNERS)


def test_a_table_never_takes_the_file_of_a_figure():
    assert table_suffix(["a", "b"]) == "-table.tex"
    assert table_suffix(["a", "a-table"]) == "-table2.tex"


@pytest.mark.full
def test_every_output_is_made_and_the_latex_compiles(made, tmp_path):
    made.run(rules=None)
    for study in ("logs", "spread", "steps", "region", "means"):
        text = compiled(tmp_path, made.results.export(study, "-table.tex").read_text())
    assert "*50% & $x" in text
    assert "input" in text
    (tmp_path / "table.tex").write_text(table(made, "means"))
    paper = r"\documentclass{article}\begin{document}Before \begin{table}\input{table}\end{table}After\end{document}"
    assert {"Before", "After", "PGS"} <= set(re.findall(r"[A-Z][A-Za-z]+", compiled(tmp_path, paper)))
    for place in ("above", "upper-left"):
        assert "not computed" in compiled(tmp_path, latex.source(replace(made.chart("means"), legend_place=place)))


@pytest.mark.parametrize("config", sorted(ROOT.glob("examples/your-own-question/*.yaml")), ids=lambda path: path.stem)
def test_each_example_is_short_and_has_its_guide(config):
    assert load(config).studies
    shown = {block.text for page in ROOT.glob("docs/guides/*.md") for block in blocks(page.read_text(encoding="utf-8"))}
    for path in (config, config.with_suffix(".py")):
        assert path.read_text() in shown
        assert len(path.read_text().splitlines()) <= 15


def test_the_error_rate_of_the_example_follows_the_closed_form_for_a_lone_link():
    """A maximally improper QPSK signal is 4-PAM, whose error rate is 1.5·Q(√(2·SNR/5))."""
    error_rate = runpy.run_path(str(ROOT / "examples/your-own-question/symbols.py"))["error_rate"]
    design = SimpleNamespace(p=np.full((1, 2), 10.0), q=np.full((1, 2), 10j))
    (measured,) = error_rate(igs.Scenario([np.eye(2)], power=10), design, [np.random.default_rng(1)], count=80_000)
    assert measured == pytest.approx(1.5 * stats.norm.sf(2), rel=0.05)
