import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["TAILMARK_LANGUAGE"] = "en"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError as error:
    if os.environ.get("CI") == "true":
        raise
    QT_FAULT = str(error)
    NO_QT = f"needs the system libraries of Qt ({QT_FAULT})"

    @pytest.fixture
    def qtbot():
        pytest.skip(NO_QT)

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(collector):
        """On a Linux with no desktop, the modules that import the window are skipped."""
        report = yield
        if report.failed and QT_FAULT in report.longreprtext:
            report.outcome, report.longrepr = "skipped", (str(collector.path), 0, NO_QT)
        return report


@pytest.fixture(scope="session")
def shared():
    """The folder of vendors' data beside the checkout, which may not be committed."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        reason = "needs the market data in ../shared"
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    return folder


@pytest.fixture(autouse=True)
def home(monkeypatch):
    """Keeps preferences, trusted certificates and logs out of the user's own folders."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        monkeypatch.setenv("TAILMARK_HOME", folder)
        yield Path(folder)
