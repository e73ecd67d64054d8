"""Print the tables of docs/findings/antennas.md from the results beside this file."""

from pathlib import Path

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


def gains() -> None:
    line("network", "users", "proper", "improper", "gain in percent [95%]")
    line(*["---"] * 5)
    for study, network in NETWORKS.items():
        for row in RESULTS.summary(study).query("algorithm == 'ms-igs'").itertuples():
            gain = f"{row.gain_percent:z.1f} [{row.gain_percent_ci_low:z.1f}, {row.gain_percent_ci_high:z.1f}]"
            line(network, row.users, f"{row.mean - row.gain:.2f}", f"{row.mean:.2f}", gain)


def imbalance() -> None:
    line("gain error, dB", "phase error, °", "proper", "improper")
    line(*["---"] * 4)
    for row in RESULTS.summary("imbalance").query("algorithm == 'ms-igs'").itertuples():
        line(f"{row.iq_gain_db:g}", f"{row.iq_phase_deg:g}", f"{row.mean - row.gain:.2f}", f"{row.mean:.2f}")


if __name__ == "__main__":
    gains()
    print()
    imbalance()
