"""What the report says about the studies, apart from its findings."""

import pytest

from igs.outputs.chart import chart_of
from igs.report import captions, findings, overview, page
from igs.report.settings import settings
from igs.store.layout import Results
from igs.summary import stored
from tests import jobs
from tests.outputs.test_findings import SPREAD, made_up, scores_of
from tests.outputs.test_report import Page


def columns(scores):
    table = overview.ranges(scores)
    labels, *cells = zip(*table.rows, strict=True)
    return {head: dict(zip(labels, column, strict=True)) for head, column in zip(table.head[1:], cells, strict=True)}


def test_ranges_and_doubt(results):
    rates = {"pgs": lambda _: 1, "s-igs": lambda snr: 1 + snr / 20 + SPREAD, "opt-igs": lambda _: 2}
    rows = columns(made_up(results, rates))
    assert rows["Mean symmetric rate (bit/s/Hz)"] == {"PGS": "1.00", "S-IGS": "1.00 to 1.50", "OPT-IGS": "2.00"}
    assert rows["Relative to PGS"] == {"PGS": "–", "S-IGS": "0% to +50%", "OPT-IGS": "+100%"}
    assert rows["Not told apart from PGS (95%)"]["S-IGS"] == "at 1 of 2 settings"


def test_nothing_is_relative_to_a_silent_baseline(results):
    assert "Relative to PGS" not in columns(made_up(results, {"pgs": lambda _: 0, "s-igs": lambda _: 1}))


def test_regions_of_other_profiles_are_compared_only_at_equal_weights(results):
    rates = {"pgs": lambda _: 2, "fp-igs": lambda snr: 1 + snr / 5, "ms-igs": lambda _: [3, 9, 9, 9, 3, 9, 9, 9, 3]}
    rows = columns(made_up(results, rates, kind="region", options={"ms-igs": {"profile": "rate"}}))
    assert rows["Relative to PGS"] == {"PGS": "–", "FP-IGS": "−50% to +50%", "MS-IGS": "+50%"}


def test_the_page_opens_with_findings_and_uses_words(finished):
    texts = Page(finished.report).texts
    order = ["What was found", "Contents", "The channel model", "Mean symmetric rate against the SNR"]
    assert sorted(order, key=texts.index) == order
    assert texts[texts.index("What was found") : texts.index("Contents")].count("fig2") >= 1
    shown = " ".join(texts)
    assert not [key for key in ("hwd_variance", "snr_db", "max_iterations", "iteration_limit") if key in shown]


def test_titles_and_descriptions_change_only_the_report(tmp_path):
    study = "{channels: c, algorithms: [pgs], snr_db: 0%s}"
    config = "channels: {c: {matrix: [[1, 0], [0, 1]]}}\nstudies: {s: " + study + "}\n"
    (tmp_path / "config.yaml").write_text(config % "")
    jobs.run(tmp_path / "config.yaml", None)
    (tmp_path / "config.yaml").write_text(
        config % ", title: A <b>, description: Why" + "title: Mine\ndescription: Ours"
    )
    assert [output.rule for output in jobs.run(tmp_path / "config.yaml", None).stale] == ["report"]
    shown = Page(tmp_path / "results" / "report.html")
    assert shown.after("Mine", 1) == ["Ours"] and shown.after("A <b>", 2) == ["s", "Why"]


def test_the_report_says_only_what_was_done(tmp_path):
    (tmp_path / "mine.py").write_text("def f(scenario, alpha): return scenario.power, 0")
    (tmp_path / "config.yaml").write_text("""
channels: {c: {model: rayleigh, realizations: 1}}
algorithms: {own: {method: "mine:f"}, ms-igs: {max_iterations: 1}}
studies:
  s: {channels: c, algorithms: [ms-igs, own], users: [2, 3, 4], snr_db: 0, hwd_variance: 0.04, metric: sum_rate}
  alone: {channels: c, algorithms: [own], snr_db: 0, metric: sum_rate}
""")
    jobs.run(tmp_path / "config.yaml")
    both, alone = (stored.load(Results(tmp_path / "results"), study) for study in ("s", "alone"))
    shown = dict(settings(both))
    assert "10, 30 or 48 random starts" in shown["MS-IGS"] and "20%" in shown.values()
    assert "The built-in algorithms maximise" in captions.caption(both) and "(EVM 20%)" in captions.caption(both)
    said = f"{captions.caption(alone)} {settings(alone)} {chart_of(alone).y_label}".lower()
    assert "maximise" not in said and "optimised" not in said
    assert "does not know what it optimises" in captions.notes(alone)[0]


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
    saving = 100 * (1 - means["ms-igs"] / means["opt-pgs"]).max()
    first = findings.findings(scores_of(Results(tmp_path / "results"), "s"))[0]
    assert f"MS-IGS is up to {saving:.0f}% below OPT-PGS in mean total power" in first.statement
    shown = dict(settings(summary))
    assert (shown["Power budget P (dBm)"], shown["Target rate of each user (bit/s/Hz)"]) == ("60", "0.4, 0.5")
