import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]

# Idle threads of OpenMP and OpenBLAS spin, which takes a core from the other test process.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _spare_the_real_data_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STACKCP_DATA_DIR", str(tmp_path_factory.mktemp("data-folder")))
        patch.delenv("STACKCP_AUTOSAVE", raising=False)
        yield


@pytest.fixture(scope="session")
def reference():
    folder = ROOT.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the paper's reference data is not in ../shared/reference")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("STACKCP_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, which STACKCP_NO_SKIPS forbids: {report.longrepr}"
    return report
