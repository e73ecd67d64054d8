"""The mistakes of a first hour get an answer that says what to do."""

import inspect

import numpy as np
import pytest

import igs


@pytest.mark.parametrize(
    ("keyword", "advice"),
    [
        ("snr_db", r"power=noise \* 10 \*\* \(snr_db / 10\)"),
        ("SNR", "Give the power budget"),
        ("kappa", r"hwd_complementary=kappa \* hwd_variance"),
        ("hwd_varience", "Did you mean 'hwd_variance'"),
        ("xyz", "It has: channel, power, noise"),
    ],
)
def test_a_scenario_says_what_to_give_in_place_of_an_unknown_keyword(keyword, advice):
    with pytest.raises(igs.InputError, match=advice) as error:
        igs.Scenario(np.eye(2), **{keyword: 10})
    assert isinstance(error.value, TypeError)
    assert list(inspect.signature(igs.Scenario).parameters)[:2] == ["channel", "power"]


def plan(call, folder, keys):
    study = f"{{channels: one, algorithms: [pgs], snr_db: 0, {keys}}}"
    (folder / "config.yaml").write_text(f"channels: {{one: {{matrix: [[1, 0], [0, 1]]}}}}\nstudies: {{s: {study}}}\n")
    return call("plan", folder / "config.yaml")


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ("kappa: 0.9", True),
        ("kappa: [0, 0.9], evm_percent: 0", True),
        ("link_kappa: [[1, 0], [0, 1]]", True),
        ("kappa: 0", False),
        ("kappa: 0.9, hwd_variance: [0, 0.1]", False),
        ("kappa: 0.9, link_variance: [[0.1, 0], [0, 0]]", False),
    ],
)
def test_a_circularity_without_distortion_gets_a_note(call, tmp_path, keys, idle):
    code, said = plan(call, tmp_path, keys)
    assert not code
    assert ("has no effect without distortion" in said) == idle


def test_the_same_note_on_the_command_line(call, tmp_path):
    np.save(tmp_path / "h.npy", np.eye(2) + 0.5j)
    assert "no effect" in call("solve", tmp_path / "h.npy", "--snr-db=0", "--kappa=1", "--algorithm=pgs")[1]


def test_kappa_is_not_offered_as_another_name_of_the_complementary_variance(call, tmp_path):
    assert "`kappa`, which is a different quantity" in plan(call, tmp_path, "hwd_complementary: 0.05")[0]


@pytest.mark.parametrize("guess", [lambda given: given.H, lambda given: given[0, 0], np.abs])
def test_a_function_that_guesses_at_the_scenario_is_told_what_it_holds(guess):
    with pytest.raises(igs.InputError, match=r"channel matrix is scenario\.channel"):
        igs.solve(igs.Scenario(np.eye(2), 10), lambda scenario, alpha: guess(scenario))


def test_another_error_gets_no_advice_on_the_scenario():
    with pytest.raises(igs.InputError, match=r"has no attribute 'H'$"):
        igs.solve(igs.Scenario(np.eye(2), 10), lambda scenario, alpha: scenario.channel.H)


def test_weights_that_are_taken_for_the_budget_get_a_note():
    with pytest.warns(UserWarning, match="weights alpha in its second parameter, p_max"):
        igs.solve(igs.Scenario(np.eye(2), 10), lambda scenario, p_max: (p_max, 0))


def test_channels_from_matlab_are_led_to_the_reader():
    with pytest.raises(igs.InputError, match=r"transpose\(2, 0, 1\)"):
        igs.Scenario(np.ones((2, 2, 8)), 10)
    with pytest.raises(igs.InputError, match=r"read_channels\('lab.mat'\)"):
        igs.Scenario("lab.mat", 10)


@pytest.mark.parametrize(("listed", "advice"), [("Optimum", "optimum is 'opt-igs'"), ("My method", "its name, 'mine'")])
def test_an_algorithm_listed_by_a_plain_word_or_its_label(call, tmp_path, listed, advice):
    (tmp_path / "config.yaml").write_text(
        "channels: {one: {matrix: [[1, 0], [0, 1]]}}\nalgorithms: {mine: {method: pgs, label: My method}}\n"
        f"studies: {{s: {{channels: one, algorithms: [{listed}], snr_db: 0}}}}\n"
    )
    assert advice in call("plan", tmp_path / "config.yaml")[0]


def test_rates_says_how_to_score_a_common_part():
    with pytest.raises(TypeError, match=r"rates has no argument 'p_common'.*give igs\.solve a function"):
        igs.rates(igs.Scenario([[1, 1], [1, 1]], power=1), 1, p_common=0.5)
