"""Any text gets a config or one clear error. The cases are seeded mutations of a config that uses most keys."""

import random
import re

import pytest

from igs.config.load import load
from igs.errors import InputError

SAMPLE = """\
seed: 3
results: out
realizations_per_shard: 5
backend: compiled
channels:
  f: &fading {model: rician, users: 2, realizations: 10, rician_factor: 2, mean_gain: [[1, 0.5], [0.5, 1]]}
  g: {<<: *fading, realizations: 4}
  h: {matrix: [[1+2j, 0.3], [0.1@15deg, 1]], rows: receivers}
  m: {file: h.csv, users: 2}
algorithms:
  long: {method: fp-igs, max_iterations: 50, tolerance: 1e-4, label: "FP, long"}
  own: {method: "mine:solve", level: [1, {deep: 2}]}
diagrams: {plane: power-plane}
studies:
  one:
    channels: f
    algorithms: [pgs, long, own]
    snr_db: &levels [0, 10]
    hwd_variance: 0.5
    kappa: [0, 0.5]
    noise: [1, 2]
    alpha: [1, 3]
    link_kappa: [[1, 0], [0, 1]]
    hwd_phase_deg: 30
    x: snr_db
    figure:
      caption: >-
        Two lines
        of text.
  two: {kind: region, channels: h, algorithms: [pgs], power: 2, points: 5, time_sharing: true}
  three: {kind: gap, channels: m, algorithms: [pgs, opt-igs], user_power: [1, 2], cross_gain_db: *levels}
"""
VALUES = [
    *["0", "-0", "-1", "1", "33", "0.5", "1e308", "1e-320", "1e9999", "1e30", "300", "1_0", "٣", "−1", ".nan", "1,5"],
    *["~", "true", "''", "[]", "{}", "[[]]", "[[[]]]", "[~]", "[a, b]", "{a: b}", "[{a: b}]", "[0, 0]", "[[1]]"],
    *["[1e308, 1e308]", "[[0, 0], [0, 0]]", "[[1e308, 1], [1, 1e308]]", "*fading", "*levels", "&x [*x]", "*absent"],
    *[r'"\UFFFFFFFF"', r'"\U00110000"', r'"\ud800"', r'"\0"', r'"1\n"', r'"a\nb"', r'"C:\Users"', r'"\u2028"'],
    *["!!binary x", "!x y", "!%ff x", "<<", "~nobody/x", "..", "/", "a:b", "mine:absent", "pgs", "f", "😀", "?"],
    *["1" * 5000, "1" * 5000 + "x", "0." + "0" * 5000 + "1", "x" * 300, "x" * 300 + ":f", "[" * 60 + "]" * 60],
]
SYMBOLS = [*"[]{}:,-?&*!|>%@`'\"#\\ \t\n\r\0\x85\xa0\ufeff\u2028", ": ", "\n  ", "\n---\n", "<<: ", "\n- "]
TOKEN = re.compile(r"[\w.+@-]+|\[[^][]*\]|\{[^{}]*\}|\"[^\"]*\"")


def mutated(rng):
    text = SAMPLE
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        way, place = rng.random(), rng.randrange(len(text))
        if way < 0.7:
            starts = [found.end() for found in re.finditer(": " if way < 0.55 else r"[\[{ ]", text)]
            if token := TOKEN.search(text, rng.choice(starts)):
                other = rng.choice(VALUES if rng.random() < 0.85 else TOKEN.findall(SAMPLE))
                text = text[: token.start()] + other + text[token.end() :]
        elif way < 0.9:
            text = text[:place] + rng.choice(SYMBOLS) + text[place + rng.randrange(3) :]
        else:
            lines = text.split("\n")
            lines[rng.randrange(len(lines))] = rng.choice([*lines, ""])
            text = "\n".join(lines)
    return text


def is_accepted(folder, text):
    path = folder / "config.yaml"
    path.write_bytes(text.encode())
    try:
        load(path)
    except InputError as error:
        message = str(error)
        assert message.startswith(str(path)), text
        assert message.isprintable(), text
        assert len(message) < 2500, text
        assert not re.search("Input should|Value error|Traceback", message), text
        return False
    return True


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text("def solve(scenario, alpha, level=1): ...\n")
    (tmp_path / "h.csv").write_text("h11,h12,h21,h22\n1,0.5,0.2,1\n")
    return tmp_path


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("seed", "cases"), [(0, 600), pytest.param(1, 3000, marks=pytest.mark.full)])
def test_a_damaged_config_loads_or_gets_one_line(folder, seed, cases):
    assert is_accepted(folder, SAMPLE)
    rng = random.Random(seed)
    accepted = sum(is_accepted(folder, mutated(rng)) for _ in range(cases))
    assert 0.03 * cases < accepted < 0.5 * cases
