import json

import pandas as pd
import pytest

POINT = ("fig7", "--algorithm", "fp-igs", "--kappa", 0.9)


def test_the_rows_of_a_point_give_its_mean(call, stored, tmp_path):
    summary = pd.read_parquet(stored / "summary" / "fig7.parquet").set_index(["algorithm", "kappa"])
    mean = summary.loc[("fp-igs", 0.9), "mean"]
    assert f"Mean symmetric rate: {mean:.6f}" in call("rows", stored, *POINT, "--snr-db", 13)[1]

    rows = json.loads(call("rows", stored, *POINT, "--json", "--output", tmp_path / "point.parquet")[1])
    assert [row["realization"] for row in rows] == list(range(6))
    assert pd.read_parquet(tmp_path / "point.parquet")["rates"].map(min).mean() == pytest.approx(mean)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fig8"], "no study 'fig8'. Choose from: fig7, region, steps"),
        (["fig7", "--kappa", 0.5], "It has: 0, 0.9"),
        (["fig7", "--algorithm", "s-igs"], "no algorithm 's-igs'"),
    ],
)
def test_a_point_that_is_not_there(call, stored, arguments, message):
    assert message in call("rows", stored, *arguments)[0]


def test_the_output_cannot_land_among_the_shards(call, stored):
    assert "outside the results folder" in call("rows", stored, *POINT, "--output", stored / "shards" / "x.parquet")[0]
