"""The reference cases, each run through the public API by the adapter for its kind."""

import importlib
import pkgutil
from pathlib import Path

import adapters
import pytest
import yaml

for module in pkgutil.iter_modules(adapters.__path__):
    importlib.import_module(f"adapters.{module.name}")


def pytest_generate_tests(metafunc):
    if "case" not in metafunc.fixturenames:
        return
    folder = Path(metafunc.config.getoption("--cases") or Path(__file__).parent / "cases")
    cases = [
        pytest.param(path.stem, case, id=f"{path.stem}-{case['id']}")
        for path in sorted(folder.glob("*.yaml"))
        for case in yaml.load(
            path.read_text("utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        )
    ]
    assert cases, f"there are no cases in {folder}"
    metafunc.parametrize("subject, case", cases)


def test_case(subject, case):
    adapter = adapters.find(subject, case)
    adapters.check(adapter(**case["given"]), case["expect"], float(case.get("tol", 0)))
