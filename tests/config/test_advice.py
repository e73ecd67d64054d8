"""The advice in a message leads to what the user meant."""

import pytest

from igs.config.mistake import suggest
from igs.errors import InputError

KAPPA = "kappa: [0, 0.5]"
KEYS = ["snr_db", "power", "noise", "hwd_variance", "hwd_phase_deg", "cross_gain_db", "max_iterations", "algorithms"]


@pytest.mark.parametrize(
    ("word", "advice"),
    [
        ("algoritms", "Did you mean 'algorithms'?"),
        ("SNR_dB", "Did you mean 'snr_db'?"),
        ("snrdb", "Did you mean 'snr_db'?"),
        ("snr_bd", "Did you mean 'snr_db'? It is in dB."),
        ("hwd_var", "Did you mean 'hwd_variance'?"),
        ("max_iter", "Did you mean 'max_iterations'?"),
        ("cross_gain", "Did you mean 'cross_gain_db'? It is in dB."),
        ("power_dbm", "`power` is linear, not in dBm"),
        ("noise_db", "`noise` is linear, not in dB"),
        ("snr_linear", "`snr_db` is in dB, not linear"),
        ("hwd_phase_rad", "`hwd_phase_deg` is in degrees, not in radians"),
        ("inr_db", "Choose from"),
        ("sinr_db", "Choose from"),
        ("min_iterations", "Choose from"),
        ("csi_variance", "Choose from"),
    ],
)
def test_only_a_misspelling_is_offered_as_one(word, advice):
    assert suggest(word, KEYS).startswith(advice)


def test_a_short_key_without_its_unit_is_recognised():
    assert suggest("evm", [*KEYS, "evm_percent"]) == "Did you mean 'evm_percent'? It is in percent."


def test_a_key_in_the_right_unit_wins():
    assert suggest("powr_dbm", ["power", "power_dbm"]) == "Did you mean 'power_dbm'?"


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        (KAPPA, "inr_db: 10", "`cross_gain_db` makes it stronger"),
        (KAPPA, "realizations: 10", "set in the channel set"),
        ("seed: 3", "realizations: 10", "set in the channel set"),
        (KAPPA, "noise_variance: 2", "The noise power is `noise`"),
        ("channels: fading", "channels: [f, g]", "write a study for each"),
        ("channels: fading", "channels: [fading]", "leave out the brackets"),
        (KAPPA, "kind: [sweep, gap]", "choose one"),
        ("model: rayleigh", "file: [a.mat, b.mat]", "choose one"),
    ],
)
def test_advice(edited, old, new, advice):
    with pytest.raises(InputError, match=advice) as caught:
        edited(old, new)
    assert "quotes" not in str(caught.value)
    assert "Did you mean" not in str(caught.value)


def test_a_title_in_brackets_needs_quotes(edited):
    with pytest.raises(InputError, match="in quotes"):
        edited(KAPPA, "figure: {title: [draft]}")
