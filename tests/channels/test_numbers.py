import cmath
import itertools
import math

import pytest

from igs.channels.files.cells import CellReader, parse_cell
from igs.channels.files.numbers import parse_complex, quoted
from igs.errors import InputError


@pytest.mark.parametrize(
    "text", ["1-2i", "1-2j", "(1-2j)", " 1 - 2I ", "1-j2", "1-2*i", "1+-2i", "1−2im", "１-２i", "1e0-.2e+1i"]
)
def test_cartesian_spellings(text):
    assert parse_complex(text) == 1 - 2j


@pytest.mark.parametrize(("text", "value"), [("i", 1j), ("-j", -1j), ("1+i", 1 + 1j), ("1e-3i", 1e-3j), ("+.5", 0.5)])
def test_short_forms(text, value):
    assert parse_complex(text) == value


@pytest.mark.parametrize(
    "text", ["1.*^-6 - 2.*^3*I", "1.`*^-6 - 2.`16.*^3 I", "1*10^-6-2×10^3i", "1x10^(-6) - 2000.``8*I"]
)
def test_powers_of_ten(text):
    assert parse_complex(text) == 1e-6 - 2e3j


@pytest.mark.parametrize("text", ["2@-45deg", "2∠-45°", "2*exp(-j*pi/4)", "2e^{-iπ/4}", f"2@-{math.pi / 4}rad"])
def test_polar_spellings(text):
    assert parse_complex(text) == pytest.approx(cmath.rect(2, -math.pi / 4))


@pytest.mark.parametrize(
    ("cause", "texts"),
    [
        ("missing", ["", "  ", "()"]),
        ("needs a unit", ["2@45"]),
        ("not a finite number", ["NaN", "-Inf", "1e999", "1+nanj", "exp(j/0)"]),
        (
            "not a number",
            ["1 2", "1+2", "1_000", "1,5", "5%", "2i+3i", "exp(2)", "exp(j*pi-1)", "exp(2j-1)", "im", "0x10", "3 dB"],
        ),
    ],
)
def test_refusals(cause, texts):
    for text in texts:
        with pytest.raises(InputError, match=cause):
            parse_complex(text)


def test_quoted_text_is_one_short_line():
    shown = quoted("a\n\x1b" + "b" * 500)
    assert shown.isprintable()
    assert len(shown) < 70


def test_the_fast_path_agrees_with_the_parser():
    def outcome(convert, text):
        try:
            return convert(text)
        except InputError:
            return None

    for pieces in itertools.product(["", "1", ".", "e", "+", " - ", "i", "(", ")", " "], repeat=4):
        text = "".join(pieces)
        assert outcome(lambda cell: CellReader().convert([cell], str)[0], text) == outcome(parse_cell, text), text
