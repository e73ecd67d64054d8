"""Each mistake gets one message with the file, the line, the key and the cause."""

import pytest

from igs.config.load import load
from igs.errors import InputError

KAPPA, MODEL = "kappa: [0, 0.5]", "model: rayleigh, users: 2, realizations: 10"
SNR, LISTED = "snr_db: [0, 10]", "[pgs, long]"
STUDY = "{channels: fading, algorithms: [pgs], snr_db: 0}"

MISTAKES = [
    ("seed", "sead", "line 1: sead", "Did you mean 'seed'"),
    ("seed: 3", "seed: -1", "line 1: seed", "between 0 and"),
    ("seed: 3", "seed: 3\nseed: 4", "line 2: seed", "twice"),
    ("seed: 3", "results: config.yaml/x", "line 1: results", "is a file"),
    ("seed: 3", "backend: gpu", "line 1: backend", "compiled, cvxpy"),
    ("seed: 3", "diagrams: {ONE: power-plane}", "line 7: studies.one", "diagrams.ONE"),
    ("seed: 3", "diagrams: {d: plane}", "line 1: diagrams.d", "not known"),
    ("seed: 3", "seed: !!python/object/apply:os.getcwd []", "line 1: seed", "tag"),
    (KAPPA, "kappa: [0, 1.5]", "line 12: studies.one.kappa (item 2)", "between 0 and 1"),
    (KAPPA, "kappa: .nan", "line 12: studies.one.kappa", "finite"),
    (KAPPA, "kappa:", "line 12: studies.one.kappa", "got nothing"),
    (KAPPA, "kappa: []", "line 12: studies.one.kappa", "empty"),
    (KAPPA, "kappa: 0,5", "line 12: studies.one.kappa", "with a point"),
    (KAPPA, "kappa: [0,5, 1]", "line 12: studies.one.kappa", "one number or two"),
    (KAPPA, "kappa: [[0, 1], [1, 0]]", "line 12: studies.one.kappa", "link_kappa"),
    (KAPPA, "kappa: true", "line 12: studies.one.kappa", "expected a number"),
    (KAPPA, "downlink: true", "line 12: studies.one.downlink", "in the channel set"),
    (KAPPA, "objective: logr", "line 12: studies.one.objective", "`mymodule:myfunction`"),
    (MODEL, f"{MODEL}, tx_antennas: [1, 2]", "line 3: channels.fading.tx_antennas", "in the study"),
    (KAPPA, "power: 3", "line 12: studies.one.power", "not both"),
    (KAPPA, "weights: [1, 2]", "line 12: studies.one.weights", "'alpha'"),
    (KAPPA, "alpha: [0, 0]", "line 12: studies.one.alpha", "above 0"),
    (KAPPA, "noise: [1, 2, 3]", "line 12: studies.one.noise", "needs 2 entries"),
    (KAPPA, "noise: 0", "line 12: studies.one.noise", "above 0"),
    (KAPPA, "link_variance: [[1, 2], [3]]", "line 12: studies.one.link_variance (item 2)", "square"),
    (KAPPA, "points: 5", "line 12: studies.one.points", "kind: region"),
    (KAPPA, "baseline: s-igs", "line 12: studies.one.baseline", "not among"),
    (KAPPA, "kind: gap", "line 9: studies.one.algorithms", "reference"),
    (KAPPA, "kind: region\n    realization: 10", "line 13: studies.one.realization", "0 to 9"),
    (KAPPA, "kind: region\n    time_sharing: [lung]", "line 13: studies.one.time_sharing", "'long'"),
    (KAPPA, "figure: {title: Rates, at last}", "line 12: studies.one.figure.at last", "quotes"),
    (KAPPA, f"kappa: {[k / 100 for k in range(70)]}\n    x: snr_db", "line 7: studies.one", "70 panels"),
    ("variance: 0.5", "variance: -0.5", "line 11: studies.one.hwd_variance", "between 0"),
    (SNR, "snr_db: 0:5:30", "line 10: studies.one.snr_db", "write a range out"),
    (SNR, "snr_db: 200", "line 10: studies.one.snr_db", "above the noise"),
    (SNR, f"snr_db: {[n / 1000 for n in range(5001)]}", "line 7: studies.one", "10,002 points"),
    (SNR, "x: kappa", "line 7: studies.one", "`snr_db` or `power`"),
    (LISTED, "[pgs, fpigs]", "line 9: studies.one.algorithms (item 2)", "'fp-igs'"),
    (LISTED, "pgs, long", "line 9: studies.one.algorithms", "brackets"),
    (LISTED, "[pgs, long", "line 10", "not valid YAML"),
    ("    algorithms: [pgs, long]\n", "", "line 7: studies.one.algorithms", "required"),
    ("    channels: fading", "    channels: fadin", "line 8: studies.one.channels", "'fading'"),
    ("    channels: fading", "\tchannels: fading", "line 8", "tab"),
    ("  one:", "  ../one:", "line 7: studies.../one", "cannot hold '/'"),
    ("  one:", "  ..:", "line 7: studies...", "dot"),
    ("  one:", f"  {'é' * 61}:", "line 7: studies.é", "120 bytes"),
    ("  one:", f"  One: {STUDY}\n  one:", "line 8: studies.one", "studies.One"),
    ("  one:", f"  a<: {STUDY}\n  a%3C:", "line 8: studies.a%3C", "studies.a<"),
    ("  one:", f"  é: {STUDY}\n  e\u0301:", "line 8: studies.é", "twice"),
    ("studies:\n  one:", "claims: true\nstudies:\n  Claims:", "line 8: studies.Claims", "table of claims"),
    ("max_iterations", "max_iteration", "line 5: algorithms.long.max_iteration", "'max_iterations'"),
    ("iterations: 50", "iterations: 0", "line 5: algorithms.long.max_iterations", "from 1"),
    ("max_iterations: 50", "tolerance: .nan", "line 5: algorithms.long.tolerance", "finite"),
    ("max_iterations: 50", "tolerance: 0,01", "line 5: algorithms.long.tolerance", "comma"),
    ("method: fp-igs", "method: ms-igs, backend: cvxpy", "line 5: algorithms.long.backend", "compiled"),
    ("method: fp-igs, ", "", "line 5: algorithms.long.method", "needs a `method`"),
    ("  long:", "  pgs:", "line 5: algorithms.pgs.method", "built-in"),
    ("users: 2", "users: 33", "line 3: channels.fading.users", "between 2 and 32"),
    ("realizations: 10", "realizations: 1e9", "line 3: channels.fading.realizations", "10,000,000"),
    ("realizations: 10", "realizations: 1.000", "line 3: channels.fading.realizations", "thousands"),
    ("realizations: 10", "realizations: 10,000", "line 3: channels.fading.realizations", "comma"),
    ("realizations: 10", "realizations: 1e7", "line 7: studies.one", "Raise `realizations_per_shard`"),
    ("rayleigh", "rician", "line 3: channels.fading", "rician_factor"),
    ("users: 2", "file: h.mat", "line 3: channels.fading.file", "does not go with"),
    ("users: 2", "users: 3, mean_gain: [[1, 1], [1, 1]]", "line 3: channels.fading.mean_gain", "`users` is 3"),
    (MODEL, "file: absent.mat", "line 3: channels.fading.file", "absent.mat"),
    (MODEL, "matrix: [[1, 2@30], [1, 1]]", "line 3: channels.fading.matrix (item 1, 2)", "deg or rad"),
    (MODEL, "matrix: [[1]]", "line 3: channels.fading.matrix", "from 2 to 32"),
]


@pytest.mark.parametrize(("old", "new", "place", "cause"), MISTAKES, ids=[row[1][:30] for row in MISTAKES])
def test_mistake(edited, old, new, place, cause):
    with pytest.raises(InputError) as caught:
        edited(old, new)
    message = str(caught.value)
    assert f"config.yaml, {place}" in message
    assert cause in message
    assert "\n" not in message


def test_what_needs_two_users(edited):
    with pytest.raises(InputError, match=r"line 9: studies.one.algorithms \(item 2\): i-igs .* two users"):
        edited("users: 2", "users: 3", LISTED, "[pgs, i-igs]")
    with pytest.raises(InputError, match="a region needs two users"):
        edited("users: 2", "users: 3", KAPPA, "kind: region")


def test_a_shard_too_large_for_memory(edited):
    with pytest.raises(InputError, match=r"line 1: realizations_per_shard: with 20 users, .* 10,000 at most"):
        edited("seed: 3", "realizations_per_shard: 20000", "users: 2, realizations: 10", "users: 20, realizations: 1e5")


def test_a_bad_override_is_not_blamed_on_the_file(edited):
    with pytest.raises(InputError, match=r"as changed by --config: studies\.one\.kappa"):
        edited(overrides={"studies": {"one": {"kappa": "2"}}})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "needs the keys"),
        (b"- 1\n", "needs the keys"),
        (b"\x00\x01PAR1", "not a YAML text file"),
        (b"seed: caf\xe9\n", "not in UTF-8"),
        (b"a: &a [*a]\n", "without end"),
        (b"#" * 300_000, "250,000 bytes"),
        (b"channels: {}\nstudies:\n", "no study"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_not_a_config(tmp_path, content, cause):
    (tmp_path / "c.yaml").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "c.yaml")
