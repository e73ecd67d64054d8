"""One setting of a study's grid."""

from dataclasses import asdict, dataclass
from typing import Any

AXES = ("snr_db", "hwd_variance", "kappa", "cross_gain_db")


@dataclass(frozen=True)
class Point:
    """A position on the axes, and the problem that it stands for, all but the channel."""

    snr_db: float
    hwd_variance: float
    kappa: float
    cross_gain_db: float
    power: tuple[float, ...]
    noise: tuple[float, ...]
    alpha: tuple[float, ...]
    link_variance: tuple[tuple[float, ...], ...]
    link_complementary: tuple[tuple[complex, ...], ...]

    def to_json(self) -> dict[str, Any]:
        """The fields as JSON holds them: lists, and the complex matrix as `_re` and `_im`."""
        fields = asdict(self)
        complementary = fields.pop("link_complementary")
        for name in ("power", "noise", "alpha"):
            fields[name] = list(fields[name])
        fields["link_variance"] = [list(row) for row in self.link_variance]
        fields["link_complementary_re"] = [[value.real for value in row] for row in complementary]
        fields["link_complementary_im"] = [[value.imag for value in row] for row in complementary]
        return fields

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Point":
        """The inverse of `to_json`."""
        parts = zip(fields["link_complementary_re"], fields["link_complementary_im"], strict=True)
        return cls(
            **{axis: fields[axis] for axis in AXES},
            power=tuple(fields["power"]),
            noise=tuple(fields["noise"]),
            alpha=tuple(fields["alpha"]),
            link_variance=tuple(tuple(row) for row in fields["link_variance"]),
            link_complementary=tuple(tuple(map(complex, real, imaginary)) for real, imaginary in parts),
        )
