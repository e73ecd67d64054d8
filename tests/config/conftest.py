import pytest

from igs.config.load import load

BASE = """\
seed: 3
channels:
  fading: {model: rayleigh, users: 2, realizations: 10}
algorithms:
  long: {method: fp-igs, max_iterations: 50}
studies:
  one:
    channels: fading
    algorithms: [pgs, long]
    snr_db: [0, 10]
    hwd_variance: 0.5
    kappa: [0, 0.5]
"""


@pytest.fixture
def edited(tmp_path):
    """Load the base config after replacing each old text with the new one that follows it."""

    def loader(*edits, more="", overrides=None):
        text = BASE + more
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "config.yaml").write_text(text, encoding="utf-8")
        return load(tmp_path / "config.yaml", overrides)

    return loader
