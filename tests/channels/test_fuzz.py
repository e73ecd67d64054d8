"""Whatever the text, the parsers give finite numbers or one clear error. The inputs are seeded."""

import cmath
import random

import numpy as np
import pytest
import scipy.io

from igs.channels.files.cells import parse_cell
from igs.channels.files.numbers import parse_complex
from igs.errors import InputError
from tests.channels.samples import cell, read
from tests.channels.test_octave import TEXT
from tests.channels.test_tables import LABELLED, PRINTED, H, long, wide

PIECES = [
    *"0123456789..++--eeij*/^@<()[]{}`,,;;|#%=:_\"'  \t\n\n\r\0",
    *[
        "exp",
        "pi",
        "deg",
        "rad",
        "*^",
        "*10^",
        "1e999",
        "1e-999",
        "nan",
        "inf",
        "9" * 400,
        "²",
        "٣",
        "∠",
        "°",
        "\ufeff",
    ],
    *[
        "h11",
        "h1_10",
        "_im",
        "tx",
        "rx",
        "Tx1",
        "dB",
        "H =",
        "1e-6 *",
        "Columns 2",
        "Total",
        "# name: x\n",
        "İ",
        "\x85",
    ],
]
TABLES = [
    "1.5+2i,-0.25\n3i,4-1i\n",
    "1,5;2\n3;4\n",
    "1 2 3 4\n5 6 7 8\n",
    wide(h_=H),
    wide(h_=abs(H).round(2), deg_=H.imag),
    long(H).to_csv(),
    PRINTED,
    TEXT,
    *LABELLED.values(),
]
OPTIONS = [{}, {}, {}, {"users": 2}, {"values": "db"}, {"parts": "interleaved"}, {"variable": "data.H"}]


def outcome(parse, source, **options):
    try:
        return parse(source, **options)
    except InputError as error:
        assert str(error).isprintable()
        assert len(str(error)) < 1500
        return 0


def mutated(text, rng):
    for _ in range(rng.randint(1, 4)):
        if rng.random() < 0.25:
            lines = text.splitlines(keepends=True) or [""]
            lines[rng.randrange(len(lines))] = rng.choice(lines) * rng.randint(0, 2)
            text = "".join(lines)
        else:
            at = rng.randint(0, len(text))
            text = text[:at] + rng.choice([*PIECES, ""]) + text[at + rng.choice([0, 0, 1, 3, 40]) :]
    return text


def test_numbers():
    rng = random.Random(0)
    for _ in range(10_000):
        text = "".join(rng.choices(PIECES, k=rng.randint(0, 6)))
        if rng.random() < 0.5:
            text = mutated(rng.choice(["1.5-2e3i", "2*exp(-j*pi/4)", "1.4@15deg", "1.`*^-6 + 2.*^-6*I"]), rng)
        assert cmath.isfinite(outcome(parse_complex, text)), text
        assert cmath.isfinite(outcome(parse_cell, text)), text


@pytest.mark.parametrize("seeds", [range(700), pytest.param(range(700, 4000), marks=pytest.mark.full)])
def test_tables(tmp_path, seeds):
    answers = 0
    for seed in seeds:
        rng = random.Random(seed)
        (tmp_path / "h.csv").write_bytes(mutated(rng.choice(TABLES), rng).encode())
        channels = outcome(read, tmp_path / "h.csv", **rng.choice(OPTIONS))
        assert np.isfinite(channels).all(), seed
        answers += np.ndim(channels) == 3
    assert answers > len(seeds) / 50


@pytest.mark.parametrize(
    "piece", ["1", " ", "1 ", "1,", ",", "(", "1.", " + 1", "h1", "j*", "a", "#", "#\n", "1`", '"']
)
def test_long_repeats(tmp_path, piece):
    """A pattern that backtracks would take very long over one of these."""
    text = piece * (40_000 // len(piece))
    assert cmath.isfinite(outcome(parse_cell, text + "x"))
    assert cmath.isfinite(outcome(parse_cell, f"exp({text})"))
    for table in (f"{text}x\n1,2\n3,4\n", f"h11,h12,h21,h22\n1,2,3,{text}x\n", f"h11,h12,h21,h22,{text}x\n1,2,3,4,5\n"):
        (tmp_path / "h.csv").write_text(table)
        assert np.isfinite(outcome(read, tmp_path / "h.csv")).all()


@pytest.mark.parametrize("version", ["4", "5"])
def test_changed_bytes_in_a_matlab_file(tmp_path, version):
    runs = cell([{"H": matrix, "room": "B"} for matrix in H])
    scipy.io.savemat(path := tmp_path / "h.mat", {"runs": runs} if version == "5" else {"H": H[0]}, format=version)
    data, rng = path.read_bytes(), random.Random(0)
    for _ in range(300):
        at = rng.randrange(len(data))
        path.write_bytes(data[:at] + bytes([rng.choice([0, 1, 2, 14, 255, data[at] ^ 8])]) + data[at + 1 :])
        assert np.isfinite(outcome(read, path)).all()
