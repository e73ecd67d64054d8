"""Indexing, tables, printing, help and the progress bar."""

import dataclasses
import pydoc
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import igs
from tests.core.problems import fading

CHANNELS = fading(0, 12, 2)
CHANNELS[3, 0, 0] = 0
CALLS = [
    (igs.solve, "fp-igs", {}),
    (igs.solve, "opt-pgs", {"objective": igs.MinPower(1)}),
    (igs.solve, lambda scenario, alpha: igs.solve(scenario, "s-igs"), {}),
    (igs.schedule, "ts-pgs", {"peak": 4}),
]


def assert_same(first, second):
    for field in dataclasses.fields(first):
        one, other = getattr(first, field.name), getattr(second, field.name)
        assert type(one) is type(other) and np.shape(one) == np.shape(other), field.name
        assert_array_equal(one, other)


@pytest.mark.parametrize(("call", "algorithm", "options"), CALLS)
def test_an_answer_of_a_batch_is_that_of_its_channel_alone(call, algorithm, options):
    batch = call(igs.Scenario(CHANNELS, 10), algorithm, **options)
    for channel, answer in zip(CHANNELS, batch, strict=True):
        assert_same(answer, call(igs.Scenario(channel, 10), algorithm, **options))
    assert_same(batch[-1], batch[2:][9])
    assert_same(batch[np.arange(12) % 5 == 0][1], batch[[5]][0])
    assert max(len(repr(one).splitlines()) for one in (batch, batch[0], batch[3], batch[:0])) <= 7


@pytest.mark.parametrize(("call", "algorithm", "options"), CALLS)
def test_a_progress_bar_reaches_its_end_and_changes_nothing(call, algorithm, options, capsys):
    plain = call(igs.Scenario(CHANNELS, 10), algorithm, **options)
    assert re.fullmatch("(igs compiles.*\n)?", "".join(capsys.readouterr()))
    assert_same(call(igs.Scenario(CHANNELS, 10), algorithm, progress=True, **options), plain)
    printed = capsys.readouterr()
    assert "12/12" in printed.err and not printed.out


def test_one_answer_is_no_batch_but_is_still_true():
    one = igs.solve(igs.Scenario(CHANNELS[0], 10), "pgs")
    assert one and np.array([one, one]).shape == (2,)
    for use in (len, iter, lambda one: one[0]):
        with pytest.raises(TypeError, match="one answer, not a batch"):
            use(one)


def test_the_table_has_a_row_for_each_answer():
    batch = igs.solve(igs.Scenario(CHANNELS, 10), "fp-igs")
    table = batch.to_frame()
    assert_array_equal(table[["rate_1", "rate_2"]], batch.rates)
    assert_array_equal(table.q_re_2 + 1j * table.q_im_2, batch.q[:, 1])
    assert table.iloc[[4]].reset_index(drop=True).equals(batch[4].to_frame())
    turns = igs.schedule(igs.Scenario([[1, 9], [9, 1]], 1.5), "tdma", peak=10).to_frame()
    assert_allclose(turns[["objective", "mean_p_1", "mean_p_2"]], [[1, 1.5, 1.5]])


def test_printing_counts_the_statuses_and_leaves_missing_values_out_of_the_mean():
    scenario = igs.Scenario([np.eye(2), np.eye(2), np.zeros((2, 2))], 10)
    text = repr(igs.solve(scenario, lambda s, a: ([1, 2], 0), objective=igs.MinPower(1)))
    assert "3 problems for 2 users: 2 converged, 1 not_found" in text and "mean 3 over 2," in text


@pytest.mark.parametrize("name", igs.__all__)
def test_every_public_name_is_listed_and_has_readable_help(name):
    assert name in dir(igs)
    assert max(map(len, pydoc.render_doc(getattr(igs, name)).splitlines())) < 360
