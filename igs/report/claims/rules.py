"""The claims of the paper's Section V, each with the rule that decides it.

The thresholds were fixed before any study was run. Changing one after seeing a verdict would make the check worthless.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import inf, log10

from igs.report.claims.averages import Averages
from igs.report.claims.evidence import Condition, Range
from igs.report.claims.regions import Regions
from igs.report.claims.subject import TIGHT_I_IGS, label

PGS, S_IGS, FP_IGS, I_IGS = "pgs", "s-igs", "fp-igs", "i-igs"

POSITIVE = Range(0, inf)
NEAR = Range(-5, 5)  # percent
VERY_NEAR = Range(-2, 2)  # percent
ABOUT_FIVE = Range(2.5, 7.5)  # percent
ALMOST_CONSTANT = Range(-25, 25)  # percent
NO_GAIN = Range(-inf, 1)  # percent
SOME_GAIN = Range(1, inf)  # percent
LARGE_GAIN = Range(5, inf)  # percent
RESOLUTION = 0.001  # bit/s/Hz: smaller differences between regions count as none

# Where a claim looks: the closed range of each axis.
IDEAL = {"hwd_variance": (0, 0)}
DISTORTED = {"hwd_variance": (1e-6, inf)}
PROPER = {"kappa": (0, 0)}
MAXIMALLY_IMPROPER = {"kappa": (1, 1)}
POWER_1 = {"snr_db": (0, 0)}
POWER_10 = {"snr_db": (10, 10)}
POWER_20 = {"snr_db": (10 * log10(20), 10 * log10(20))}


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, and the conditions that must all be met for it to hold.

    The conditions `beside` it judge an algorithm that the paper does not have, and leave its verdict alone.
    """

    name: str
    study: str
    statement: str
    rule: str
    where: Mapping[str, tuple[float, float]]
    on_averages: Callable[[Averages], list[Condition]] | None = None
    on_regions: Callable[[Regions], list[Condition]] | None = None
    beside: Callable[[Regions], list[Condition]] | None = None


def _very_close(study: Regions, method: str) -> list[Condition]:
    return [replace(condition, about=label(method)) for condition in study.farthest(method, FP_IGS, VERY_NEAR)]


def _beats_the_others(study: Averages) -> list[Condition]:
    return [condition for other in (S_IGS, PGS, I_IGS) for condition in study.difference(FP_IGS, other, POSITIVE)]


def _time_sharing_contains(study: Regions) -> list[Condition]:
    return [
        *study.hull_excess(PGS, FP_IGS, Range(-inf, RESOLUTION)),
        *study.hull_excess(FP_IGS, PGS, Range(RESOLUTION, inf)),
    ]


CLAIMS = (
    Claim(
        "fp-above-i-at-high-snr",
        "fig2",
        "With ideal devices, FP-IGS beats I-IGS at high SNR.",
        "FP-IGS − I-IGS is positive at every SNR from 20 dB up.",
        IDEAL | {"snr_db": (20, inf)},
        on_averages=lambda study: study.difference(FP_IGS, I_IGS, POSITIVE),
    ),
    Claim(
        "s-near-i-at-low-snr",
        "fig2",
        "With ideal devices, S-IGS is near I-IGS at low SNR.",
        "S-IGS is within 5% of I-IGS at every SNR up to 5 dB.",
        IDEAL | {"snr_db": (-inf, 5)},
        on_averages=lambda study: study.percent(S_IGS, I_IGS, NEAR),
    ),
    Claim(
        "i-above-s-at-moderate-snr",
        "fig2",
        "With ideal devices, I-IGS beats S-IGS at moderate SNR.",
        "I-IGS − S-IGS is positive at every SNR from 10 to 15 dB.",
        IDEAL | {"snr_db": (10, 15)},
        on_averages=lambda study: study.difference(I_IGS, S_IGS, POSITIVE),
    ),
    Claim(
        "gain-grows-with-snr",
        "fig2",
        "With ideal devices, the gain of IGS grows with the SNR.",
        "FP-IGS − PGS rises from each SNR to the next.",
        IDEAL,
        on_averages=lambda study: study.steps(FP_IGS, PGS, "snr_db", POSITIVE),
    ),
    Claim(
        "no-gain-on-h1-at-low-power",
        "fig3",
        "On H1 with ideal devices, IGS gives no gain at P = 1.",
        "Neither FP-IGS nor S-IGS is 1% above PGS at any weight.",
        IDEAL | POWER_1,
        on_regions=lambda study: study.largest_gain(FP_IGS, PGS, NO_GAIN) + study.largest_gain(S_IGS, PGS, NO_GAIN),
    ),
    Claim(
        "gain-on-h1-at-high-power",
        "fig3",
        "On H1 with ideal devices, IGS enlarges the region at P = 10.",
        "FP-IGS is over 1% above PGS at some weight.",
        IDEAL | POWER_10,
        on_regions=lambda study: study.largest_gain(FP_IGS, PGS, SOME_GAIN),
    ),
    Claim(
        "igs-designs-agree-on-h1",
        "fig3",
        "On H1 with ideal devices, S-IGS, FP-IGS and I-IGS are very close.",
        "S-IGS and I-IGS are within 2% of FP-IGS at every weight.",
        IDEAL,
        on_regions=lambda study: _very_close(study, S_IGS) + _very_close(study, I_IGS),
        beside=lambda study: _very_close(study, TIGHT_I_IGS) if study.runs(TIGHT_I_IGS) else [],
    ),
    Claim(
        "f-ts-contains-p-ts-on-h1",
        "fig3",
        "On H1 with ideal devices at P = 10, F-TS contains P-TS.",
        "P-TS is nowhere 0.001 bit outside F-TS, and F-TS is somewhere over 0.001 bit outside P-TS.",
        IDEAL | POWER_10,
        on_regions=_time_sharing_contains,
    ),
    Claim(
        "large-gain-on-h1-with-improper-distortion",
        "fig4",
        "On H1 at P = 1, IGS enlarges the region significantly under maximally improper distortion.",
        "At each variance, FP-IGS is over 5% above PGS at some weight.",
        DISTORTED | MAXIMALLY_IMPROPER | POWER_1,
        on_regions=lambda study: study.largest_gain(FP_IGS, PGS, LARGE_GAIN),
    ),
    Claim(
        "pgs-suboptimal-on-a-lone-link",
        "fig4",
        "Under improper distortion, PGS is suboptimal even for a single user.",
        "At each variance, FP-IGS is over 0.001 bit above PGS at both ends of the region.",
        DISTORTED | MAXIMALLY_IMPROPER | POWER_1,
        on_regions=lambda study: study.gain_at_ends(FP_IGS, PGS, Range(RESOLUTION, inf)),
    ),
    Claim(
        "gain-on-h2-with-proper-distortion",
        "fig5",
        "On H2 at P = 1, IGS enlarges the region even under strong proper distortion.",
        "At each variance, FP-IGS is over 1% above PGS at some weight.",
        DISTORTED | PROPER | POWER_1,
        on_regions=lambda study: study.largest_gain(FP_IGS, PGS, SOME_GAIN),
    ),
    Claim(
        "f-ts-contains-p-ts-on-h2",
        "fig5",
        "On H2 at P = 1 under proper distortion, F-TS contains P-TS.",
        "At each variance, P-TS is nowhere 0.001 bit outside F-TS, and F-TS is somewhere over 0.001 bit outside P-TS.",
        DISTORTED | PROPER | POWER_1,
        on_regions=_time_sharing_contains,
    ),
    Claim(
        "fp-best-with-improper-distortion",
        "fig6",
        "FP-IGS beats the other algorithms under maximally improper distortion.",
        "FP-IGS is above S-IGS, PGS and I-IGS at κ = 1 and every positive variance.",
        DISTORTED | MAXIMALLY_IMPROPER | POWER_20,
        on_averages=_beats_the_others,
    ),
    Claim(
        "gain-with-proper-distortion",
        "fig6",
        "FP-IGS and S-IGS beat PGS under proper distortion.",
        "Both are above PGS at κ = 0 and every positive variance.",
        DISTORTED | PROPER | POWER_20,
        on_averages=lambda study: study.difference(FP_IGS, PGS, POSITIVE) + study.difference(S_IGS, PGS, POSITIVE),
    ),
    Claim(
        "s-above-i-with-distortion",
        "fig6",
        "S-IGS beats I-IGS under distortion.",
        "S-IGS − I-IGS is positive at every κ and every positive variance.",
        DISTORTED | POWER_20,
        on_averages=lambda study: study.difference(S_IGS, I_IGS, POSITIVE),
    ),
    Claim(
        "five-percent-with-proper-distortion",
        "fig6",
        "Under proper distortion of variance 1, IGS gains about 5% over PGS.",
        "FP-IGS and S-IGS are each 2.5% to 7.5% above PGS.",
        PROPER | POWER_20 | {"hwd_variance": (1, 1)},
        on_averages=lambda study: study.percent(FP_IGS, PGS, ABOUT_FIVE) + study.percent(S_IGS, PGS, ABOUT_FIVE),
    ),
    Claim(
        "gain-grows-with-kappa",
        "fig7",
        "The gain of IGS grows with κ.",
        "At each variance, FP-IGS − PGS rises from each κ to the next.",
        DISTORTED | POWER_20,
        on_averages=lambda study: study.steps(FP_IGS, PGS, "kappa", POSITIVE),
    ),
    Claim(
        "gain-falls-with-variance",
        "fig7",
        "The gain of IGS is larger when the distortion is weaker.",
        "At each κ, FP-IGS − PGS falls from each variance to the next.",
        DISTORTED | POWER_20,
        on_averages=lambda study: study.steps(FP_IGS, PGS, "hwd_variance", Range(-inf, 0)),
    ),
    Claim(
        "fp-best-at-high-kappa",
        "fig7",
        "FP-IGS beats the other algorithms under highly improper distortion.",
        "FP-IGS is above S-IGS, PGS and I-IGS at each variance and every κ from 0.8 up.",
        DISTORTED | POWER_20 | {"kappa": (0.8, 1)},
        on_averages=_beats_the_others,
    ),
    Claim(
        "s-near-fp-with-proper-distortion",
        "fig7",
        "S-IGS is very near FP-IGS under strong proper distortion.",
        "S-IGS is within 2% of FP-IGS at κ = 0 and every variance from 0.5 up.",
        PROPER | POWER_20 | {"hwd_variance": (0.5, inf)},
        on_averages=lambda study: study.percent(S_IGS, FP_IGS, VERY_NEAR),
    ),
    Claim(
        "i-below-pgs-with-distortion",
        "fig7",
        "I-IGS is below PGS under distortion, even when that is maximally improper.",
        "PGS − I-IGS is positive at every κ and variance.",
        DISTORTED | POWER_20,
        on_averages=lambda study: study.difference(PGS, I_IGS, POSITIVE),
    ),
    Claim(
        "gap-constant-in-snr",
        "fig8",
        "Under distortion, the gap between the proposed algorithms and PGS is almost constant in the SNR.",
        "At each variance and SNR, FP-IGS − PGS and S-IGS − PGS are within 25% of their averages over the SNRs.",
        DISTORTED | {"kappa": (0.9, 0.9)},
        on_averages=lambda study: (
            study.drift(FP_IGS, PGS, "snr_db", ALMOST_CONSTANT) + study.drift(S_IGS, PGS, "snr_db", ALMOST_CONSTANT)
        ),
    ),
    Claim(
        "fp-above-s-at-every-snr",
        "fig8",
        "Under distortion, FP-IGS beats S-IGS at every SNR.",
        "FP-IGS − S-IGS is positive at each variance and SNR.",
        DISTORTED | {"kappa": (0.9, 0.9)},
        on_averages=lambda study: study.difference(FP_IGS, S_IGS, POSITIVE),
    ),
)
