import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from editor_driver import CHROMIUM_FLAGS, chromium_path
from hypothesis import settings

from flowdsp.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

#: Where the public recordings are looked for, unless FLOWDSP_TEST_DATA names their folder.
DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_addoption(parser):
    parser.addoption("--cases", metavar="DIR", help="run the reference cases in DIR instead")


@pytest.fixture
def data(pytestconfig):
    """The folder of public recordings, which is not part of the project."""
    named = os.environ.get("FLOWDSP_TEST_DATA")
    if not named:
        if not DEFAULT_DATA.is_dir():
            pytest.skip("the public recordings are absent; FLOWDSP_TEST_DATA names their folder")
        return DEFAULT_DATA
    folder = pytestconfig.invocation_params.dir / named  # a test may have changed folder
    if not folder.is_dir():
        pytest.fail(f"FLOWDSP_TEST_DATA is '{named}', which is not a folder", pytrace=False)
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a flowdsp command in an empty folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*args, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, args)), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium. Playwright runs an event loop, so it must not outlast its module."""
    path = chromium_path()
    if path is None:
        pytest.skip("there is no chromium on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield launched
        launched.close()
