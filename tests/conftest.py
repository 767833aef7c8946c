from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from flowdsp.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_addoption(parser):
    parser.addoption("--cases", metavar="DIR", help="run the reference cases in DIR instead")


@pytest.fixture
def data():
    """The folder of real recordings, which is not part of the project."""
    if not DATA.is_dir():
        pytest.skip("the recordings in ../shared/data are absent")
    return DATA


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a flowdsp command in an empty folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*args, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, args)), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
