import re
import shutil
import subprocess
import unicodedata

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from igs.figures import latex
from igs.figures.chart import Chart, Curve, Formula, Panel
from igs.figures.style import Style
from igs.outputs import exports
from igs.store import formats
from tests.outputs.folders import NAMES, STUDY


@pytest.mark.parametrize("study", ["fig2", "fig3", "gap", "convergence", "runtime"])
def test_csv_and_mat_hold_the_summary(finished, study):
    summary = pd.read_parquet(finished.summary(study))
    csv = pd.read_csv(finished.export(study, ".csv"))
    mat = loadmat(finished.export(study, ".mat"), simplify_cells=True)["results"]
    assert list(csv) == list(mat) == list(summary)
    assert list(csv["algorithm"]) == list(mat["algorithm"]) == list(summary["algorithm"])
    for name, column in summary.select_dtypes(["number", "bool"]).items():
        np.testing.assert_allclose(csv[name], column, rtol=1e-12)
        np.testing.assert_array_equal(mat[name], column)


def test_names_stay_text(finished):
    assert set(loadmat(finished.export(STUDY, ".mat"), simplify_cells=True)["results"]["algorithm"]) == set(NAMES)
    assert set(pd.read_csv(finished.export(STUDY, ".csv"))["algorithm"]) == {*NAMES, "'=1+2"} - {"=1+2"}
    assert finished.export(STUDY, ".csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_formulas_are_defused_and_negative_numbers_are_not():
    table = pd.DataFrame({"name": ["=a", "+a", "-a", "@a", "\t=a", "a-b"], "value": -1.5})
    cells = ["'=a", "'+a", "'-a", "'@a", "'\t=a", "a-b"]
    assert exports.csv(table).decode().splitlines()[1:] == [f"{cell},-1.5" for cell in cells]


def test_the_tex_holds_the_means(finished):
    pairs = re.findall(r"\(([-\d.e]+),([-\d.e]+)\)", finished.export("fig2", ".tex").read_text())
    for point in pd.read_parquet(finished.summary("fig2"))[["snr_db", "mean"]].to_numpy():
        assert np.isclose(np.array(pairs, float), point, rtol=1e-6).all(axis=1).any()


def test_escapes():
    assert latex.escape("a_b 5% & é\n\nκ 中") == r"a\_b 5\% \& \'{e} $\kappa$ {[U+4E2D]}"


def compiled(folder, source):
    """The text of the PDF that pdfLaTeX makes."""
    (folder / "main.tex").write_text(source)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "main.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    assert run.returncode == 0, run.stdout[-2000:]
    log = (folder / "main.log").read_text(errors="replace")
    assert "Missing character" not in log and "Float too large" not in log
    text = subprocess.check_output(["pdftotext", "main.pdf", "-"], cwd=folder, encoding="utf-8")
    return unicodedata.normalize("NFC", text)


@pytest.mark.full
def test_every_export_compiles_alone(finished, tmp_path):
    for study in formats.read_json(finished.index)["studies"]:
        text = compiled(tmp_path, finished.export(study, ".tex").read_text())
        wanted = ["$5 & 100%", "=1+2", "Müller", "[a]{b}", "<b>$x"] if study == STUDY else ["PGS", "FP-IGS"]
        assert all(word in text for word in wanted), text


@pytest.mark.full
def test_an_export_can_be_input_in_a_two_column_paper(finished, tmp_path):
    shutil.copy(finished.export("fig3", ".tex"), tmp_path / "fig3.tex")
    letters = latex.escape(" ".join(map(chr, [*range(32, 0x180), *range(0x391, 0x3CA), *range(0x1EA0, 0x1EB0)])))
    body = rf"\begin{{figure}}\input{{fig3}}\caption{{Mine}}\end{{figure}} {letters} Afterwards"
    text = compiled(
        tmp_path,
        rf"\documentclass[twocolumn]{{article}}\usepackage{{pgfplots}}\begin{{document}}{body}\end{{document}}",
    )
    assert all(word in text for word in ("F-TS", "Mine", "Afterwards"))


def line_through(values, panels=1, **keys):
    curve = Curve("a", Style("#000000", "o"), np.array(values), np.array(values))
    label = "Mean symmetric rate, not optimised (bit/s/Hz)"
    return Chart("", label, label, [Panel(Formula(f"SNR = {n} dB"), [curve]) for n in range(panels)], **keys)


def heat_map(values):
    panel = Panel(Formula(""), [], np.array([values, values]))
    return Chart("", "x", "y", [panel], "none", y_scale="none", x_names=("a", "b"), y_names=("c", "d"))


RANGES = [(1e-13, 8.5e-13), (0, 1.6e-7), (-3e9, 4e20), (1e6, 1e6 + 5), (1.00001, 1.00005), (-2e-4, 0.3)]
EXTREMES = [
    *((line_through(ends), ends) for ends in RANGES),
    *((line_through(ends, x_scale="log", y_scale="log"), ends) for ends in [(1e-13, 5e-13), (1.1e12, 1.3e12)]),
    (heat_map(RANGES[0]), RANGES[0]),
]


@pytest.mark.parametrize(("chart", "ends"), EXTREMES)
def test_ticks_say_their_values_at_any_size(chart, ends):
    listed = re.findall(r"ticklabels=\{(.*?)\}(?:,\n|\]|\}\])", latex.source(chart))
    numeric = [labels for labels in listed if labels not in ("a,b", "c,d")]
    assert numeric
    for labels in numeric:
        values = [float(re.sub(r"[${}]", "", text.replace(r"{\times}10^", "e"))) for text in labels.split(",")]
        margin = 0.1 * (ends[1] - ends[0])
        assert len(values) >= 2 and np.all(np.diff(values) > 0)
        assert ends[0] - margin <= values[0] and values[-1] <= ends[1] + margin


@pytest.mark.full
def test_every_size_of_number_and_of_figure_fits_a_column(tmp_path):
    charts = [*(chart for chart, _ in EXTREMES), *(line_through(RANGES[0], panels) for panels in (3, 4, 12))]
    for index, chart in enumerate(charts):
        (tmp_path / f"f{index}.tex").write_text(latex.source(chart))
    floats = (rf"\begin{{figure}}\input{{f{n}}}\caption{{Mine}}\end{{figure}}\clearpage" for n in range(len(charts)))
    opening = r"\documentclass[twocolumn]{article}\usepackage{pgfplots}\begin{document}"
    text = compiled(tmp_path, rf"{opening}{''.join(floats)}\end{{document}}")
    assert "Overfull" not in (tmp_path / "main.log").read_text(errors="replace")
    assert all(f"{digit}×10−13" in text.replace(" ", "") for digit in "2468")
