"""What the report opens with, on made-up rates."""

import numpy as np
import pytest

from igs.report import overview, page
from igs.report.settings import settings
from igs.store.layout import Results
from igs.summary import stored
from tests import jobs
from tests.outputs.folders import add, given
from tests.outputs.test_report import Page

SPREAD = np.resize([0.1, -0.1], 6)


def found(results, rates, **keys):
    def answer(method, scenario, alpha, point):
        return given(np.resize(rates[method](point["snr_db"]), len(alpha)))

    add(results, "s", list(rates), answer=answer, snr_db=[0, 10], **keys)
    findings = overview.findings(stored.load(results, "s"))
    (_, *head), (labels, *columns) = findings.table.head, zip(*findings.table.rows, strict=True)
    return findings.sentence, {
        key: dict(zip(labels, cells, strict=True)) for key, cells in zip(head, columns, strict=True)
    }


def test_ranges_leader_and_doubt(results):
    rates = {"pgs": lambda _: 1, "s-igs": lambda snr: 1 + snr / 20 + SPREAD, "opt-igs": lambda _: 2}
    sentence, rows = found(results, rates)
    assert sentence == (
        "Apart from OPT-IGS, S-IGS has the highest mean symmetric rate at 1 of 2 settings. "
        "Relative to PGS, its mean is at 0.0% to +50.0%."
    )
    assert rows["Mean symmetric rate (bit/s/Hz)"] == {"PGS": "1.00", "S-IGS": "1.00 to 1.50", "OPT-IGS": "2.00"}
    assert rows["Relative to PGS"] == {"PGS": "–", "S-IGS": "0.0% to +50.0%", "OPT-IGS": "+100.0%"}
    assert rows["Not told apart from PGS (95%)"]["S-IGS"] == "at 1 of 2 settings"


@pytest.mark.parametrize(("second", "keys"), [(1, {}), (2, {"metric": "power"})])
def test_a_tie_and_a_metric_without_a_better_side_have_no_leader(results, second, keys):
    assert found(results, {"pgs": lambda _: 1, "s-igs": lambda _: second}, **keys)[0] == ""


def test_nothing_is_relative_to_a_silent_baseline(results):
    _, rows = found(results, {"pgs": lambda _: 0, "s-igs": lambda _: 1})
    assert "Relative to PGS" not in rows


def test_regions_of_other_profiles_are_not_compared(results):
    rates = {"pgs": lambda _: 2, "fp-igs": lambda snr: 1 + snr / 5, "ms-igs": lambda _: 9}
    sentence, rows = found(results, rates, kind="region", options={"ms-igs": {"profile": "rate"}})
    assert rows["Relative to PGS"] == {"PGS": "–", "FP-IGS": "−50.0% to +50.0%", "MS-IGS": "–"}
    assert sentence == "The largest improvement on PGS in the objective is 50.0%, by FP-IGS."


def test_the_page_opens_with_findings_and_uses_words(finished):
    texts = Page(finished.report).texts
    headings = [text for text in texts[texts.index("Reproduce") :] if text in ("What was found", "fig1", "fig9")]
    assert headings == ["What was found", "fig1", "fig9"]
    shown = " ".join(texts)
    assert not [key for key in ("hwd_variance", "snr_db", "max_iterations", "iteration_limit") if key in shown]


@pytest.mark.parametrize(
    ("studies", "model", "plane", "order"),
    [
        ("fig2 fig10 gap", "fig1", "fig9", "fig1 fig2 fig9 fig10 gap"),
        ("rates fig3 fig2", "fig4", "plane", "rates fig3 fig2 fig4 plane"),
        ("b a", "model", "fig9", "model b a fig9"),
    ],
)
def test_the_reading_order(studies, model, plane, order):
    assert page.reading_order(studies.split(), {plane: "power-plane", model: "channel-model"}) == order.split()


def test_the_least_power_leads_and_its_settings_are_words(tmp_path):
    (tmp_path / "config.yaml").write_text("""
channels: {fading: {model: rayleigh, users: 2, realizations: 8}}
studies:
  s:
    channels: fading
    algorithms: [opt-pgs, ms-igs]
    power_dbm: 60
    noise_dbm: 30
    objective: {name: min-power, min_rates: 1}
    vary: {min_rates: [0.4, 0.5]}
""")
    jobs.run(tmp_path / "config.yaml")
    summary = stored.load(Results(tmp_path / "results"), "s")
    means = summary.table.pivot(index="point", columns="algorithm", values="mean")
    assert (means["ms-igs"] < means["opt-pgs"]).all()
    assert overview.findings(summary).sentence.startswith("MS-IGS has the lowest mean total power at every setting.")
    shown = dict(settings(summary))
    assert (shown["Power budget P (dBm)"], shown["Target rate of each user (bit/s/Hz)"]) == ("60", "0.4, 0.5")
