import shutil

import pytest

from tests import jobs

CONFIG = """\
channels:
  fading: {model: rayleigh, realizations: 3}
algorithms:
  fp: {method: fp-igs, max_iterations: 3}
studies:
  fig2: {channels: fading, algorithms: [pgs, fp], snr_db: [10]}
"""


@pytest.fixture(scope="session")
def _finished(tmp_path_factory):
    config = tmp_path_factory.mktemp("finished") / "config.yaml"
    config.write_text(CONFIG)
    jobs.run(config, None)
    return config.parent


@pytest.fixture
def config(_finished, tmp_path):
    """The config of a finished run."""
    return shutil.copytree(_finished, tmp_path / "study") / "config.yaml"


@pytest.fixture
def results(config):
    return config.with_name("results")
