import os

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

os.environ["TOPLIB_OFFLINE"] = "1"
matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


# Tests that take many seconds each go first, so that parallel workers end together.
SLOW = (
    "test_browser",
    "installed_outside",
    "test_version_7",
    "notebook",
    "lessons/",
    "alone_and_repeatably",
)


def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: not any(word in item.nodeid for word in SLOW))


@pytest.fixture
def no_files(monkeypatch, tmp_path):
    """A machine with no benchmark files."""
    monkeypatch.delenv("TOPLIB_DATA", raising=False)
    monkeypatch.setenv("TOPLIB_CACHE", str(tmp_path / "cache"))
