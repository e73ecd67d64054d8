"""What the name of a variable or a column says: which quantity, which link, and which part of a complex number."""

import re
from dataclasses import dataclass

NAMING = "Name the columns h11,h12,… or h11_re,h11_im,… (h1_10 from 10 users on)"

# If a name has words for several parts, as phase_deg and mag_db do, the first in this table counts.
_PARTS = {
    "deg": {"deg", "degree", "degrees"},
    "rad": {"rad", "radian", "radians"},
    "phase": {"phase", "phases", "ph", "pha", "angle", "angles", "ang", "arg", "phi", "theta"},
    "re": {"re", "real"},
    "im": {"im", "imag", "img", "imaginary"},
    "db": {"db", "dbm", "decibel", "decibels"},
    "power": {"power", "pow", "pwr", "sq", "squared"},
    "abs": {"abs", "mag", "magnitude", "amp", "ampl", "amplitude", "amplitudes"},
}
_PART_WORDS = frozenset().union(*_PARTS.values())
_ANY_PART = "|".join(sorted(_PART_WORDS, key=lambda word: (-len(word), word)))
_JOINED = re.compile(rf"({_ANY_PART})([hg])|([hg]|gain)({_ANY_PART}|q)|([a-z])([ri])|([a-z]+)(real|imag)")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W\d_]+")
_LINK = re.compile(r"(?P<before>\D*)(?P<link>\d\d|\d{1,4}_\d{1,4})(?P<after>\D*)", re.A)
_DIGIT = re.compile(r"\d")
_TX_RX = re.compile(r"tx_?(\d+)_?(?:to_)?rx_?(\d+)|rx_?(\d+)_?(?:from_)?tx_?(\d+)")
_CHANNEL = re.compile(
    r"(h+|g)(s|all|mat|matrix|set|data|est|true|ch|eff|iid|full|sim|[sm]i[sm]o|[du]l|(chan|meas|norm|ray|ric).*)?"
    r"|h+[cdfknt]|ch|csi|cfr|cir|(chan(?!ge)|gain|coef|fading).*"
)
_SIDES = {
    "transmitters": {"tx", "transmitter", "transmitters", "sender", "source", "src", "from"},
    "receivers": {"rx", "receiver", "receivers", "destination", "dest", "dst", "to"},
}
_COUNTING = {"id", "idx", "index", "no", "nr", "num", "number", "user", "node"}
_OTHER_QUANTITY = re.compile(
    r"d|i|p|pl|snr|sinr|var|tau|eta|kappa|alpha|eye|mean|avg|pos|loc|w|std|err|ant"
    r"|(dist|sigma|varian|cov|corr|noise|delay|doppler|position|coord|weight|rate|pathloss|loss|mask|identity).*"
    r"|(antenna|error|height|coupling|layout|topolog|adjacen|precod|beamform).*"
)
_ABOUT_A_CHANNEL = ("dist", "var", "cov", "sigma", "pos", "std", "err")
_SQUARED = re.compile(r"(?:\^2|\*\*2|²|(?<=\|)2)\s*$")


@dataclass(frozen=True)
class LinkName:
    """A name such as h12_re: `stem` h, `link` (0, 1) and `part` re. The stem or the part may be empty."""

    stem: str
    link: tuple[int, int]
    part: str


def snake_case(name: str) -> str:
    """The name in small letters, with one underscore wherever it has spaces or signs."""
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def split_words(name: str) -> list[str]:
    """The words of a name such as H_real, realH, Hre or gain (dB), in small letters."""
    found: list[str] = []
    for word in map(str.lower, _WORD.findall(re.sub(r"dB(m?)", r"_db\1_", name))):
        joined = word not in _PART_WORDS and _JOINED.fullmatch(word)
        found += filter(None, joined.groups()) if joined else [word]
    return found


def split_part(name: str) -> tuple[str, str]:
    """The stem and the part that a name gives. The letters r, i and q are parts only in pairs: see `letter_parts`."""
    name = _SQUARED.sub(" squared", name)
    found = split_words(name.replace("°", " deg ").replace("∠", " phase ") + (" abs" if "|" in name else ""))
    part = next((part for part, spellings in _PARTS.items() if spellings.intersection(found)), "")
    stem = [word for word in found if word not in _PART_WORDS]
    if not part and stem and stem[-1] in ("r", "i", "q"):
        part = stem.pop()
    return "_".join(stem), part


def letter_parts(parts: set[str]) -> dict[str, str]:
    """What the letters among one stem's parts mean: i is the imaginary part beside r, and the real one beside q."""
    if {"i", "q"} <= parts:
        return {"i": "re", "q": "im"}
    return {"r": "re", "i": "im"} if {"r", "i"} <= parts else {}


def link_name(name: str) -> LinkName | None:
    """The meaning of a name that has a link in it, with users counted from 0."""
    if not _DIGIT.search(name):
        return None
    name = _SQUARED.sub(" squared", name)
    match = _LINK.fullmatch(_TX_RX.sub(r"\1\4_\2\3", snake_case(name)))
    if not match or not re.search(r"[^\W\d_]", name.removesuffix(" squared")):
        return None
    j, k = map(int, match["link"].split("_") if "_" in match["link"] else match["link"])
    signs = "".join(sign for sign in "°∠|" if sign in name)
    stem, part = split_part(f"{match['before']} {match['after']}{signs}")
    return LinkName(stem, (j - 1, k - 1), part)


def mentions_channel(name: str) -> bool:
    """Whether any word of the name is one for a channel."""
    return any(map(_CHANNEL.fullmatch, split_words(name)))


def is_channel_name(name: str) -> bool:
    """Whether this is what people call their channels: H, Hall, gain_dB or channel_matrix, but not sigma_h."""
    return mentions_channel(name) and not is_other_quantity(name)


def is_other_quantity(name: str) -> bool:
    """Whether the name is plainly that of something else, such as distances or noise powers."""
    found = split_words(name)
    # R_h is a covariance, and tx_gain belongs to an antenna.
    if len(found) == 2 and (found in (["r", "h"], ["c", "h"]) or (side_of(found[0]) and found[1].startswith("gain"))):
        return True
    if found[:1] in (["h"], ["ch"], ["channel"], ["channels"]):  # H_corr and H_pathloss are channels with these.
        found = [found[0], *(word for word in found if word.startswith(_ABOUT_A_CHANNEL))]
    # A single letter says so only by itself: H_d is the direct channel.
    return any(_OTHER_QUANTITY.fullmatch(word) and (len(word) > 1 or len(found) == 1) for word in found)


def is_scattering(name: str) -> bool:
    """Whether the name is that of S-parameters, whose first index is the receiving port."""
    return bool(re.fullmatch(r"s(_?(par|mat)[a-z]*)?|scattering.*", split_part(name)[0]))


def is_loss(name: str) -> bool:
    """Whether the name is that of a path loss or an attenuation."""
    return any(re.fullmatch(r"pl|.*loss(es)?|att|atten(uation)?s?", word) for word in split_words(name))


def is_scale(name: str) -> bool:
    """Whether the name is that of a factor by which the channels may have to be multiplied."""
    return any(word.startswith(("scal", "multipl")) for word in split_words(name))


def side_of(label: str) -> str | None:
    """Whether a label such as Tx1, rx_id or "to user 2" is that of `transmitters` or of `receivers`."""
    found = {word for word in split_words(label) if not word.isdigit()} - _COUNTING
    return next((name for name, spellings in _SIDES.items() if found and found <= spellings), None)
