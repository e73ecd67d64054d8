"""Print the tables of docs/findings/when-improper-pays.md from the results beside this file."""

from pathlib import Path

import pandas as pd
from scipy import stats

import igs

RESULTS = igs.open_results(Path(__file__).with_name("results"))
BASELINES = {
    "none": ("opt", "sweep"),
    "time sharing, peak 1": ("ts", "sweep, schedule, peak=1.0"),
    "time sharing, peak 10": ("ts", "sweep, schedule, peak=10.0"),
    "rate splitting": ("rs", "sweep"),
}


def line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |")


def paired(difference: pd.Series) -> str:
    low, high = stats.ttest_1samp(difference, 0).confidence_interval()
    return f"{difference.mean():.4f} [{low:.4f}, {high:.4f}]"


def proved_gains() -> None:
    """On each channel, the true gain is at least the improper value less the proper bound, and at most the reverse.

    A star marks what rests on a local optimum, or on the bound on the capacity.
    """
    line("SNR, σ²_η, κ", "both sides use", "proper", "improper", "proved gain [95%]", "in percent", "at most", "open")
    line(*["---"] * 8)
    for study in ("ideal", "real-radio", "moderate", "proper-distortion", "strong"):
        for (snr_db, variance, kappa), rows in RESULTS.rows(study).groupby(["snr_db", "hwd_variance", "kappa"]):
            for name, (family, kind) in BASELINES.items():
                chosen = (
                    rows[rows["kind"] == kind].drop_duplicates(["algorithm", "realization"]).set_index("realization")
                )
                proper, improper = (chosen[chosen["algorithm"] == f"{family}-{signal}"] for signal in ("pgs", "igs"))
                least, most = improper["objective"] - proper["bound"], improper["bound"] - proper["objective"]
                star = "\\*" if family == "rs" else ""
                searched = proper if family == "rs" else pd.concat([proper, improper])
                line(
                    f"{snr_db:g} dB, {variance:g}, {kappa:g}" if name == "none" else "",
                    name,
                    f"{proper['objective'].mean():.3f}",
                    f"{improper['objective'].mean():.3f}{star}",
                    paired(least),
                    f"{100 * least.mean() / proper['bound'].mean():z.1f}",
                    f"{most.mean():.4f}{star}",
                    (searched["status"] != "converged").sum(),
                )


def scored_gains() -> None:
    line("input", "estimation error", "proper", "improper", "gain [95%]", "in percent")
    line(*["---"] * 6)
    for study in ("constellations", "estimates"):
        for row in RESULTS.summary(study).query("algorithm == 'opt-igs'").itertuples():
            gain = f"{row.gain:.3f} [{row.gain_ci_low:.3f}, {row.gain_ci_high:.3f}]"
            means = f"{row.mean - row.gain:.3f}", f"{row.mean:.3f}"
            line(f"`{row.constellation}`", f"{row.csi_error:g}", *means, gain, f"{row.gain_percent:.0f}")


if __name__ == "__main__":
    proved_gains()
    print()
    scored_gains()
