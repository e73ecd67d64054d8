"""The notebook's cells run in order, and show what its text says."""

import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from matplotlib.figure import Figure

from docs.tools.notebook import run_cell
from tests import jobs

NOTEBOOK = nbformat.read(Path(__file__).parents[2] / "examples" / "introduction.ipynb", as_version=4)
CELLS = [cell for cell in NOTEBOOK.cells if cell.cell_type == "code"]


def test_it_is_stored_with_its_outputs():
    nbformat.validate(NOTEBOOK)
    assert all(cell.outputs for cell in CELLS), "run: make pictures PAGES=docs/start/notebook.md"


@pytest.mark.parametrize("snakemake", [False, pytest.param(True, marks=pytest.mark.full)])
def test_it_runs_and_its_text_is_true(tmp_path, monkeypatch, snakemake):
    shown, names = [], {}
    plt.switch_backend("agg")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for cell in CELLS:
        with monkeypatch.context() as patch:
            if not snakemake and "subprocess.run" in cell.source:
                patch.setattr(subprocess, "run", lambda command, **_: jobs.run(command[-1]))
            shown.append(run_cell(cell.source, names)[1])
    pictures = [one for one in shown if isinstance(one, Figure)]
    for picture in pictures:
        picture.savefig(tmp_path / "picture.png", dpi=30)
    plt.close("all")
    assert len(pictures) == 4
    assert names["improper"].objective > 1.3 * names["proper"].bound
    assert abs(names["improper"].q) == pytest.approx(names["improper"].p, rel=1e-3)
    rise = shown[-2].loc[30] - shown[-2].loc[20]
    assert rise["fp-igs"] > 3 * rise["pgs"]
    assert repr(shown[-2]) == CELLS[-2].outputs[0].data["text/plain"]
