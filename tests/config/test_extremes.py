"""Small files that once took minutes, gigabytes or a traceback, and large ones that must keep loading."""

import json

import pytest
import yaml

from igs.errors import InputError

SNR, SEED = "snr_db: [0, 10]", "seed: 3"
DIGITS = "1" * 100_000


def aliases(name, count):
    return f"[{', '.join([f'*{name}'] * count)}]"


REFUSED = {
    "merges of nothing": (
        SEED,
        f"a: &a {{}}\nb: &b {{<<: {aliases('a', 2000)}}}\nc: {{<<: {aliases('b', 2000)}}}",
        "line 3: its aliases expand to more than 250,000 values",
    ),
    "lists of lists": (
        SEED,
        "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} {aliases(f'a{n}', 9)}\n" for n in range(12)),
        "250,000 values",
    ),
    "a long text, often": (SEED, f"a: &a {DIGITS}\nb: {aliases('a', 5000)}", "line 2: .* 5,000,000 characters"),
    "a long key, often": (SEED, f"a: &a {{{'k' * 1000}: 1}}\nb: {aliases('a', 9000)}", "line 2: .* characters"),
    "deep brackets": (SEED, "a: " + "[" * 200_000, "line 1: .* nest"),
    "deep aliases": (SEED, "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "40 levels"),
    "a merge of itself": (SEED, "a: &a {<<: *a}", "line 1: .* without end"),
    "digits before a comma": (SNR, f"snr_db: [{DIGITS}x,1]", "line 10: .* expected a number"),
    "digits around a comma": (SNR, f"snr_db: [{DIGITS},{DIGITS}, 1]", "line 10: .* one number or two"),
    "digits": (SNR, f"snr_db: {DIGITS}", "line 10: .* too large"),
    "decimals": (SEED, f"seed: 0.{DIGITS}", "line 1: .* whole number"),
    "digits in an option": ("iterations: 50", f"iterations: {DIGITS}x", "line 5: .* whole number"),
    "a long version": (SEED, f"%YAML 1.{DIGITS}\n---", "line 1: this is not valid YAML"),
    "a long file with a slip": (SNR, f"snr_db: [{'1, ' * 12_000}}}", "line 10: this is not valid YAML"),
    "accents in a key": (SEED, "? a" + "\u0301" * 50_000 + "\u0316" * 50_000 + "\n: 1", "1,024 characters"),
    "accents in a name": ("channels: fading", "channels: a" + "\u0301" * 50_000 + "\u0316" * 50_000, "120 bytes"),
    "a long path": (SEED, "results: " + "a/" * 3000, "line 1: results: .* 4,096 bytes"),
    "a long module": ("fp-igs", "x" * 300 + ":f", "line 5: .* cannot look for this module"),
    "a huge escape": (SEED, '\nresults: "\\UFFFFFFFF"', "line 2: .UFFFFFFFF is not a character"),
    "an escape past Unicode": (SEED, 'results: "\\U00110000"', "line 1: .U00110000 is not a character"),
    "half a character": ("iterations: 50", 'iterations: "\\ud800"', "line 5: .* half a character"),
    "a Windows path": (SEED, 'results: "C:\\Users"', "line 1: .* single quotes"),
    "a line break in a path": ("model: rayleigh", 'file: "a\\nb"', r"line 3: .*a\\nb"),
    "a copied code fence": (SEED, "```yaml", "line 1: .* Remove any ``` lines"),
}


@pytest.fixture(params=[True, False], ids=["libyaml", "python"])
def either_parser(request, monkeypatch):
    monkeypatch.setattr(yaml, "__with_libyaml__", request.param and yaml.__with_libyaml__)


@pytest.mark.parametrize("case", REFUSED)
def test_a_short_refusal(edited, either_parser, case):
    old, new, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause) as caught:
        edited(old, new)
    assert len(str(caught.value)) < 2000


def test_many_studies_share_a_long_caption(edited):
    shared = (
        f"  base: &base {{channels: fading, algorithms: [pgs], snr_db: 0, figure: {{caption: {'word ' * 1000}}}}}\n"
    )
    config = edited(more=shared + "".join(f"  s{n}: {{<<: *base, snr_db: {n / 10}}}\n" for n in range(300)))
    assert config.studies["s299"].snr_db == (29.9,)
    assert config.studies["s299"].figure.caption.split() == ["word"] * 1000


@pytest.mark.parametrize("padding", [0, 40_000])
def test_what_only_one_parser_accepts_is_accepted(edited, padding):
    config = edited(more="#" * padding + "\n  two: {channels: fading, algorithms: [pgs], snr_db:[0, 5]}")
    assert config.studies["two"].snr_db == (0, 5)


def test_json_escapes_of_one_character_are_joined(edited):
    config = edited(more=f"    figure: {json.dumps({'title': 'Rate 𝛼'})}")
    assert config.studies["one"].figure.title == "Rate 𝛼"
