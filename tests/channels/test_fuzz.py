"""Whatever the text, the parsers give the numbers that it has, or one clear error. The inputs are seeded."""

import cmath
import random

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from igs.channels.files.cells import parse_cell
from igs.channels.files.numbers import parse_complex
from igs.errors import InputError
from tests.channels.samples import cell, draw, read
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
    """The finite result, or None after a refusal whose message is one printable line."""
    try:
        result = parse(source, **options)
    except InputError as error:
        assert str(error).isprintable()
        assert len(str(error)) < 1500
        return None
    assert np.isfinite(result).all(), source
    return result


def pythons_number(text):
    """What Python's own parser makes of a plainly written number, or None."""
    if not set(text) <= set("0123456789.e+-ij"):
        return None
    try:
        value = complex(text.replace("i", "j"))
    except ValueError:
        return None
    return value if cmath.isfinite(value) else None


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
    rng, compared = random.Random(0), 0
    for _ in range(10_000):
        text = "".join(rng.choices(PIECES, k=rng.randint(0, 6)))
        if rng.random() < 0.5:
            text = mutated(rng.choice(["1.5-2e3i", "2*exp(-j*pi/4)", "1.4@15deg", "1.`*^-6 + 2.*^-6*I"]), rng)
        values = outcome(parse_complex, text), outcome(parse_cell, text)
        if (expected := pythons_number(text)) is not None:
            assert values == (expected, expected), text
            compared += 1
        elif set(text) & set("#%=:_|;\0"):  # No way to write a number has these.
            assert values == (None, None), text
    assert compared > 200


def test_damage_to_one_row_is_refused_or_stays_in_that_row(tmp_path):
    channels, accepted, refused = draw(5).round(3), 0, 0
    lines = [",".join(f"{h.real}{h.imag:+}i" for h in matrix.flat) for matrix in channels]
    for seed in range(400):
        rng = random.Random(seed)
        row = rng.randrange(5)
        at = rng.randrange(len(lines[row]))
        typo = lines[row][:at] + rng.choice([*",.-7e", ""]) + lines[row][at + rng.randint(0, 1) :]
        damaged = mutated(lines[row], rng) if seed % 2 else typo
        text = "\n".join(["h11,h12,h21,h22", *lines[:row], damaged, *lines[row + 1 :], ""])
        (tmp_path / "h.csv").write_bytes(text.encode())
        found = outcome(read, tmp_path / "h.csv")
        cells = [pythons_number(cell) for cell in damaged.split(",")]
        if None not in cells and len(cells) == 4:
            assert_array_equal(found, [*channels[:row], np.reshape(cells, (2, 2)), *channels[row + 1 :]], damaged)
            accepted += 1
        elif None not in cells:
            assert found is None, damaged
            refused += 1
        elif found is not None:
            assert_array_equal(found[:row], channels[:row], damaged)
            assert_array_equal(found[len(found) - (4 - row) :], channels[row + 1 :], damaged)
    assert min(accepted, refused) >= 10


@pytest.mark.parametrize("seeds", [range(700), pytest.param(range(700, 4000), marks=pytest.mark.full)])
def test_tables(tmp_path, seeds):
    answers = 0
    for seed in seeds:
        rng = random.Random(seed)
        (tmp_path / "h.csv").write_bytes(mutated(rng.choice(TABLES), rng).encode())
        channels = outcome(read, tmp_path / "h.csv", **rng.choice(OPTIONS))
        if channels is not None:
            assert channels.shape[1:] in ((2, 2), (3, 3)), seed
            answers += 1
    assert answers > len(seeds) / 50


@pytest.mark.parametrize(
    "piece", ["1", " ", "1 ", "1,", ",", "(", "1.", " + 1", "h1", "j*", "a", "#", "#\n", "1`", '"']
)
def test_long_repeats(tmp_path, piece):
    """A pattern that backtracks would take very long over one of these."""
    text = piece * (40_000 // len(piece))
    assert outcome(parse_cell, text + "x") is None
    assert outcome(parse_cell, f"exp({text})") is None
    (path := tmp_path / "h.csv").write_text(f"h11,h12,h21,h22\n1,2,3,{text}x\n")
    assert outcome(read, path) is None
    for table in (f"{text}x\n1,2\n3,4\n", f"h11,h12,h21,h22,{text}x\n1,2,3,4,5\n"):
        path.write_text(table)
        found = outcome(read, path)
        assert found is None or found.tolist() == [[[1, 2], [3, 4]]]


@pytest.mark.parametrize("version", ["4", "5"])
def test_changed_bytes_in_a_matlab_file(tmp_path, version):
    runs = cell([{"H": matrix, "room": "B"} for matrix in H])
    scipy.io.savemat(path := tmp_path / "h.mat", {"runs": runs} if version == "5" else {"H": H[0]}, format=version)
    data, rng, whole, answers = path.read_bytes(), random.Random(0), H if version == "5" else H[:1], 0
    for _ in range(300):
        at = rng.randrange(len(data))
        path.write_bytes(data[:at] + bytes([rng.choice([0, 1, 2, 14, 255, data[at] ^ 8])]) + data[at + 1 :])
        found = outcome(read, path)
        if found is not None and found.shape == whole.shape:
            # These formats have no checksum, but one byte belongs to one number. In v4, the first has their type.
            assert (found != whole).sum() <= 1 or (version, at) == ("4", 0), at
            answers += 1
    assert answers > 100
