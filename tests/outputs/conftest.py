import numpy as np
import pytest

from igs.figures.paper import H1
from igs.outputs import exports
from igs.outputs import figure as draw
from igs.report import page
from igs.store.layout import Results
from tests.outputs import folders


@pytest.fixture
def results(tmp_path):
    return Results(tmp_path / "results")


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A whole results folder: one study of each kind from the real solvers, and one with awkward names."""
    results = Results(tmp_path_factory.mktemp("outputs") / "my résults")
    methods = ["pgs", "fp-igs", "opt-igs"]
    folders.add(results, "fig2", methods, snr_db=[0, 10], block=4)
    variant = {"pgs": "pgs", "fp-long": "fp-igs", "opt-igs": "opt-igs"}
    region = {"kind": "region", "channels": H1, "time_sharing": ["pgs", "fp-long"]}
    folders.add(results, "fig3", variant, snr_db=10, looks={"labels": {"fp-long": "FP-IGS"}}, **region)
    for kind in ("gap", "convergence", "runtime"):
        folders.add(results, kind, methods, kind=kind, snr_db=10)

    def answer(method, scenario, alpha, point):
        status = ["solver_failed", *["converged"] * 5]
        return folders.given(np.arange(6) / 10 + len(method) + point["snr_db"] / 9, status=status)

    looks = dict.fromkeys(("title", "caption", "x_label", "y_label"), folders.MARKUP)
    named = {name: f"mine:{'f' * (place + 1)}" for place, name in enumerate(folders.NAMES)}
    folders.add(results, folders.STUDY, named, answer=answer, snr_db=[0, 5], looks=looks)
    studies = ["fig2", "fig3", "gap", "convergence", "runtime", folders.STUDY]
    diagrams = {"fig1": "channel-model", "fig9": "power-plane"}
    folders.index(results, studies, diagrams=diagrams, claims=True, config_text=f"# </pre>{folders.MARKUP}")
    for study in studies:
        draw.study(results, study)
        exports.write(results, study)
    for name, kind in diagrams.items():
        draw.diagram(results, name, kind)
    page.write(results)
    return results
