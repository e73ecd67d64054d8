import re
import shutil
import subprocess
import unicodedata

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from igs.figures import latex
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
    assert "Missing character" not in (folder / "main.log").read_text(errors="replace")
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
