"""The elementary functions against mpmath, and the same bits from NumPy, LLVM and C."""

import math
import shutil
import subprocess

import numpy as np
import pytest
from engine.elementary_cases import NAMES, arguments, errors_in_ulp, numpy_function

import flowdsp as fd
from flowdsp.backends.c import elementary, helper_functions
from flowdsp.ir.elementary.catalogue import evaluate


def computed(name, *given):
    with np.errstate(all="ignore"):
        return evaluate(name, *given)


def assert_same_bits(found, expected):
    np.testing.assert_array_equal(found, expected)
    is_zero = expected == 0
    np.testing.assert_array_equal(np.signbit(found[is_zero]), np.signbit(expected[is_zero]))


@pytest.mark.parametrize("name", NAMES)
def test_within_2_ulp_with_the_special_values_of_c(name):
    given = arguments(name, 100)
    found = computed(name, *given)
    with np.errstate(all="ignore"):
        expected = numpy_function(name)(*given)
    has_special_argument = np.any(~np.isfinite(given) | np.equal(given, 0), axis=0)
    is_exact = has_special_argument | ~np.isfinite(expected) | (expected == 0) | (name == "fmod")
    if name in ("atan2", "pow", "hypot", "atan", "acos"):
        # These may be inexact although one argument is special: atan2(1, 0) is pi / 2.
        is_rounded = np.isfinite(expected) & (expected != 0) & has_special_argument
        np.testing.assert_allclose(found[is_rounded], expected[is_rounded], rtol=3e-16)
        is_exact &= ~is_rounded
    assert_same_bits(found[is_exact], expected[is_exact])
    if name != "fmod":
        assert errors_in_ulp(name, given, found).max() < 2


@pytest.mark.parametrize("name", [name for name in NAMES if name != "fmod"])
def test_float32_is_within_an_ulp(name):
    with np.errstate(all="ignore"):
        given = [x.astype(np.float32).astype(float) for x in arguments(name, 30)]
        found = computed(name + "_single", *given).astype(np.float32)
    assert errors_in_ulp(name, given, found, np.float32).max() < 1


def test_exact_where_people_expect_it():
    k = np.arange(-300.0, 301)
    np.testing.assert_array_equal(computed("log10", [float(f"1e{n:.0f}") for n in k]), k)
    np.testing.assert_array_equal(computed("log2", np.ldexp(1.0, k.astype(int))), k)
    np.testing.assert_array_equal(computed("pow", 2.0, k), np.ldexp(1.0, k.astype(int)))
    powers = [(b, n) for b in range(-40, 100) for n in range(23) if abs(b**n) < 2**53 or b == 10]
    bases, exponents = np.transpose(powers).astype(float)
    assert computed("pow", bases, exponents).tolist() == [float(b**n) for b, n in powers]
    assert computed("pow", [9.0, 16.0, 1e6], 0.5).tolist() == [3, 4, 1000]
    assert computed("hypot", 3.0, 4.0) == 5 and computed("sin", math.pi / 2) == 1
    assert computed("atan2", [1.0, 1, 0], [1.0, 0, -1]).tolist() == [
        math.pi / 4,
        math.pi / 2,
        math.pi,
    ]


def function_graph(name):
    graph = fd.Graph()
    inputs = [graph.input(port) for port in "ab"[: len(arguments(name, 1))]]
    if name == "fmod":  # on positive numbers it is the modulo
        graph.output("y", abs(inputs[0]) % abs(inputs[1]))
    else:
        graph.output("y", graph.add(name, *inputs))
    return graph


@pytest.mark.parametrize("name", NAMES)
def test_the_compiled_engine_gives_the_same_bits(name):
    given = arguments(name, 300, seed=1)
    if name == "fmod":
        given = [abs(x) for x in given]
    result = fd.simulate(
        function_graph(name), dict(zip("ab", given, strict=False)), nonfinite="ignore"
    )
    assert_same_bits(result["y"], computed(name, *given))


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_c_gives_the_same_bits(tmp_path):
    names = [name + ending for name in NAMES for ending in ("", "_single")]
    cases = {name: arguments(name.removesuffix("_single"), 100, seed=2) for name in names}
    main = ["int main(void) { double x[2], y; int k;"]
    for name, given in cases.items():
        call = f"{elementary.c_name(name)}({', '.join(f'x[{k}]' for k in range(len(given)))})"
        main.append(
            f"for (k = 0; k < {len(given[0])} && fread(x, 8, {len(given)}, stdin); k++) "
            f"{{ y = {call}; fwrite(&y, 8, 1, stdout); }}"
        )
    code = "\n".join([*main, "return 0; }"])
    includes = [f"#include <{header}.h>" for header in ("math", "stdint", "stdio")]
    (tmp_path / "all.c").write_text("\n".join([*includes, *helper_functions.needed_by(code), code]))
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsanitize=undefined"]
    subprocess.run(["gcc", *flags, "all.c", "-o", "all", "-lm"], cwd=tmp_path, check=True)
    data = b"".join(np.stack(given, axis=1).tobytes() for given in cases.values())
    run = subprocess.run([tmp_path / "all"], input=data, capture_output=True, check=True)
    assert not run.stderr
    expected = np.concatenate([computed(name, *given) for name, given in cases.items()])
    assert_same_bits(np.frombuffer(run.stdout), expected)
