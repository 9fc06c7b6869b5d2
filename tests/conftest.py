import gc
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


# Tests of how the product is installed, upgraded and driven. They are `make test-slow`.
SLOW = (
    "test_in_a_browser.py",
    "test_browser.py",
    "test_installed_outside",
    "test_papermill",
    "test_version_7.py",
    "test_prepared_kernels.py",
    "test_hooks.py",
    "test_export.py",
    "alone_and_repeatably",
    "dask_cluster",
    "on_its_own_without_benchmark_files",
    "released/test_notebooks.py",
    "released/test_papers.py",
    "test_in_a_report.py",
)
# Quick tests that pass without the benchmark files, and check more with them.
FULLER_WITH_FILES = (
    "shows_what_it_stores",
    "test_01_backtracking.py",
    "test_01b_backtracking_times.py",
    "test_05b_bounds_and_records.py",
    "test_06e_cutting_planes.py",
)
SKIPPED = "toplib/skipped"  # in pytest's cache
# Tests that take many seconds each go first, so that parallel workers end together.
FIRST = (*SLOW, "test_all_four.py", "lessons/")


def pytest_addoption(parser):
    words = (
        "only the tests that the last quick run skipped, or that check more with benchmark files"
    )
    parser.addoption("--with-files", action="store_true", help=words)


def pytest_terminal_summary(terminalreporter, config):
    if config.option.markexpr == "not slow" and hasattr(config, "cache"):
        skipped = terminalreporter.stats.get("skipped", ())
        config.cache.set(SKIPPED, [report.nodeid for report in skipped])


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if any(word in item.nodeid for word in SLOW):
            item.add_marker(pytest.mark.slow)
    if config.getoption("--with-files"):
        wanted = (*config.cache.get(SKIPPED, ()), *FULLER_WITH_FILES)
        items[:] = [item for item in items if any(word in item.nodeid for word in wanted)]
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: not any(word in item.nodeid for word in FIRST))


def pytest_collection_finish():
    """Spare the collector what has been imported; figures and kernels would set it off often."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def settings_of_matplotlib_kept():
    """A notebook sets its style for good, which must not reach the next test."""
    with matplotlib.rc_context():
        yield


@pytest.fixture
def no_files(monkeypatch, tmp_path):
    """A machine with no benchmark files."""
    monkeypatch.delenv("TOPLIB_DATA", raising=False)
    monkeypatch.setenv("TOPLIB_CACHE", str(tmp_path / "cache"))
