"""Blocks from --plugin files and from installed packages."""

import sys
from pathlib import Path

import pytest

import flowdsp as fd
from flowdsp.cli.main import COMMANDS
from flowdsp.model import registry
from flowdsp.sweeps import workers

PLUGIN = "import flowdsp as fd\n\n@fd.block\ndef cubed(x):\n    'Cube it.'\n    return x * x * x\n"
GRAPH = "params: {k: 2}\ndefaults: {samples: 2}\noutputs: [y]\nblocks: {y: {type: cubed, in: k}}"


@pytest.fixture(autouse=True)
def files(cli, monkeypatch):
    monkeypatch.setattr(registry, "TYPES", dict(registry.TYPES))
    monkeypatch.setattr(registry, "FROM_PLUGINS", set())
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("mine.py").write_text(PLUGIN)
    Path("g.yaml").write_text(GRAPH)


def test_a_plugin_is_loaded_only_when_it_is_named(cli):
    assert "--plugin" in cli("run", "g.yaml", status=1).stderr
    assert cli("run", "g.yaml", "--plugin", "mine.py", "-o", "-").stdout.endswith(("8\n", "8.0\n"))
    assert "Cube it." in cli("list", "--search", "cubed", "--plugin", "mine.py").stdout
    assert "Cube it." in cli("schema", "--plugin", "mine.py").stdout


def test_every_command_takes_it(cli):
    for command in COMMANDS:
        assert "--plugin" in cli(command, "--help").stdout


def test_it_reaches_new_processes(cli, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    done = cli(*"sweep g.yaml --plugin mine.py --vary k=2,3 --measure peak(y) --workers 2".split())
    assert "27" in done.stdout
    assert "warning" not in done.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n1 / 0", "bad.py:2: the plugin failed with ZeroDivisionError"),
        ("\ndef (", "bad.py:2: the plugin failed with SyntaxError"),
        ("raise SystemExit", "bad.py:1: the plugin failed with SystemExit"),
        (PLUGIN.replace("cubed", "gain"), "'gain' is a built-in"),
    ],
)
def test_a_plugin_that_fails(cli, text, message):
    Path("bad.py").write_text(text)
    assert message in cli("list", "--plugin", "bad.py", status=1).stderr


def test_installed_packages_are_loaded_when_a_type_is_unknown(cli, monkeypatch, tmp_path):
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("mine-1.dist-info/entry_points.txt").write_text("[flowdsp.blocks]\na = absent\nb = mine\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry, "_has_loaded_installed", False)
    cli("check", "echo")
    assert "mine" not in sys.modules
    assert "package mine cannot be loaded from absent" in cli("check", "g.yaml").stderr
    del sys.modules["mine"]


def test_a_package_cannot_take_the_name_of_a_function(monkeypatch):
    monkeypatch.setattr(registry, "_loading_package", "mine")
    with pytest.warns(UserWarning, match="'db' of the package mine is left out"):

        @fd.block
        def db(x):
            """Double it."""
            return 2 * x

    assert "db" not in registry.TYPES
