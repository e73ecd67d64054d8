"""Print the tables of docs/findings/antennas.md from the results beside this file."""

from pathlib import Path

import numpy as np

import igs

RESULTS = igs.open_results(Path(__file__).with_name("results"))
NETWORKS = {
    "one-antenna": "1×1",
    "two-antennas": "2×2",
    "four-antennas": "4×4",
    "downlink": "downlink",
    "sum-rate": "2×2, sum rate",
}


def line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |")


def streams(study: str, users: int, algorithm: str) -> float:
    """The mean number of real dimensions that carry over 1% of a user's power."""
    counts = []
    for row in RESULTS.rows(study, where={"users": users, "algorithm": algorithm}).itertuples():
        shape = (users, row.tx_antennas, row.tx_antennas)
        p = (row.covariance_re + 1j * row.covariance_im if row.covariance_re.size else row.p).reshape(shape)
        q = (row.q_re + 1j * row.q_im).reshape(shape)
        powers = np.linalg.eigvalsh(np.block([[p, q], [q.conj(), p.conj()]]))
        counts.append(np.sum(powers > 0.01 * powers.sum(axis=1, keepdims=True), axis=1))
    return float(np.mean(counts))


def gains() -> None:
    line("network", "users", "real streams", "proper", "improper", "gain in percent [95%]")
    line(*["---"] * 6)
    for study, network in NETWORKS.items():
        for row in RESULTS.summary(study).query("algorithm == 'ms-igs'").itertuples():
            gain = f"{row.gain_percent:z.1f} [{row.gain_percent_ci_low:z.1f}, {row.gain_percent_ci_high:z.1f}]"
            used = " → ".join(f"{streams(study, row.users, name):.1f}" for name in ("ms-pgs", "ms-igs"))
            line(network, row.users, used, f"{row.mean - row.gain:.2f}", f"{row.mean:.2f}", gain)


def imbalance() -> None:
    line("gain error, dB", "phase error, °", "proper", "improper")
    line(*["---"] * 4)
    for row in RESULTS.summary("imbalance").query("algorithm == 'ms-igs'").itertuples():
        line(f"{row.iq_gain_db:g}", f"{row.iq_phase_deg:g}", f"{row.mean - row.gain:.2f}", f"{row.mean:.2f}")


if __name__ == "__main__":
    gains()
    print()
    imbalance()
    print()
    print(RESULTS.summary("more-starts")[["algorithm", "mean"]].round(2).to_string(index=False))
