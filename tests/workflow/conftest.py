from pathlib import Path

import pytest

from tests.workflow.project import copy_toolkit


@pytest.fixture(scope="session")
def toolkit(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A copy of the code, so that an edit in the checkout while the tests run causes no rerun."""
    return copy_toolkit(tmp_path_factory.mktemp("toolkit"))


@pytest.fixture(autouse=True)
def _no_outer_config(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.delenv("IGS_CONFIG", raising=False)
