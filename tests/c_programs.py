"""Compiling and running exported C. As a script, it checks every exportable library graph."""

import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import pytest

import flowdsp as fd
from flowdsp.files import library

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
SANITIZED = ["-fsanitize=undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is absent")


def run_c(folder, *arguments):
    """Compile and run a program, and return its exit status and what it prints."""
    command = ["gcc", *STRICT, *SANITIZED, *map(str, arguments), "-lm", "-o", "program"]
    built = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr[:4000]
    ran = subprocess.run([Path(folder, "program")], capture_output=True, text=True)
    return ran.returncode, ran.stdout + ran.stderr


def check_exports(folder, exports, *flags):
    """Link the test programs of some exports into one, and demand the simulation's very bits."""
    units, calls = [], []
    for k, (_, source, test) in enumerate(exports):
        units.append(Path(folder, f"unit{k}.c"))
        units[-1].write_text(f'#define main main{k}\n#include "{source}"\n#include "{test}"\n')
        calls.append(f"{{ int main{k}(void); failed |= main{k}(); }}")
    main = Path(folder, "main.c")
    main.write_text(f"int main(void) {{ int failed = 0; {' '.join(calls)} return failed; }}\n")
    status, printed = run_c(folder, *flags, main, *units)
    assert printed.splitlines() == [f"{paths[1].stem}: matches the simulation" for paths in exports]
    assert status == 0


def check_library(folder, names):
    """Check some library graphs, and return how many could be exported."""
    exports = []
    for name in names:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*computes with doubles")
                exports.append(fd.export_c(fd.load(name), folder))
        except fd.FlowError as error:
            assert "calls NumPy" in error.problem and error.block, f"{name}: {error}"
    check_exports(folder, exports)
    return len(exports)


if __name__ == "__main__":
    chosen = sys.argv[1:] or list(library.paths())
    with tempfile.TemporaryDirectory() as scratch:
        print(f"{check_library(scratch, chosen)} of {len(chosen)} graphs export, and all match")
