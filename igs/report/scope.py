"""What a whole run studied: its problems and its algorithms."""

from collections.abc import Sequence

from igs.figures import style
from igs.report import conditions
from igs.summary.stored import Summary


def sentence(summaries: Sequence[Summary]) -> str:
    """The objectives, the users, the channel sets and the strength of the distortion."""
    manifests = [summary.manifest for summary in summaries]
    points = [point for manifest in manifests for point in manifest.grid]
    objectives = list(dict.fromkeys(f"the {point.objective.description}" for point in points))
    counts = sorted({point.users for point in points})
    users = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    sets = list(dict.fromkeys(f"“{manifest.channel_set}”" for manifest in manifests))
    studies = "One study looks" if len(summaries) == 1 else f"{len(summaries):,} studies look"
    text = (
        f"{studies} at {conditions.in_a_row(objectives)} of {users} users who interfere with each other, on the "
        f"channel {'set' if len(sets) == 1 else 'sets'} {conditions.in_a_row(sets)}."
    )
    distorted = [point for point in points if not conditions.is_ideal(point)]
    if any(map(conditions.has_imbalance, manifests)):
        opening = f"{text} Apart from an I/Q imbalance, the devices"
    else:
        opening = f"{text} The devices"
    if not distorted:
        return f"{opening} are ideal."
    devices = "have" if len(distorted) == len(points) else "are ideal, or have"
    evm = conditions.evm(*distorted)
    return f"{opening} {devices} a distortion with an error vector magnitude (EVM) of {evm}."


def algorithms(summaries: Sequence[Summary]) -> list[tuple[str, str]]:
    """Each algorithm's label, and what kind of algorithm it is."""
    pairs = (
        (label, conditions.nature(summary.manifest, name))
        for summary in summaries
        for name, label in style.labels(summary).items()
    )
    return list(dict.fromkeys(pairs))
