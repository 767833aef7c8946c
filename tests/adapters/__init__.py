"""One small adapter for each kind of reference case. It only translates arguments and results."""

import inspect

import numpy as np

ADAPTERS = {}


def adapter(kind, subject):
    """Register a function of a case's `given` that returns a mapping like its `expect`."""

    def register(function):
        ADAPTERS.setdefault(kind, {})[subject] = function
        return function

    return register


def find(subject, case):
    """Return a case's adapter. Where subjects share a kind, its file or its arguments decide."""
    known = ADAPTERS.get(case["kind"], {})
    for function in [known[subject]] if subject in known else known.values():
        try:
            inspect.signature(function).bind(**case["given"])
        except TypeError:
            continue
        return function
    raise AssertionError(f"no adapter takes a case of kind {case['kind']!r} with these arguments")


def check(actual, expected, tol, where="expect"):
    """Compare a result with `expect`. A complex number counts as [re, im].

    A callable result compares itself, as ``actual(expected, tol)``; see `any_order`.
    """
    if callable(actual):
        actual(expected, tol)
    elif isinstance(expected, dict):
        for key, item in expected.items():
            check(actual[key], item, tol, f"{where}.{key}")
    elif isinstance(expected, list):
        if np.isscalar(actual):
            actual = [np.real(actual), np.imag(actual)]
        assert len(actual) == len(expected), f"{where}: {actual} is not {expected}"
        for k, item in enumerate(expected):
            check(actual[k], item, tol, f"{where}[{k}]")
    elif expected is None or isinstance(expected, str | bool):
        assert actual == expected, f"{where}: {actual!r} is not {expected!r}"
    else:
        close = actual == expected or abs(actual - expected) <= tol * (1 + 1e-9)
        assert close, f"{where}: {actual} is not {expected} within {tol}"


def any_order(items):
    """A result that matches a list with the same items in any order."""

    def compare(expected, tol):
        left = list(items)
        assert len(left) == len(expected), f"{left} is not {expected}"
        for wanted in expected:
            match = next((k for k, item in enumerate(left) if _same(item, wanted, tol)), None)
            assert match is not None, f"{wanted} is not among {left}"
            del left[match]

    return compare


def _same(actual, expected, tol):
    try:
        check(actual, expected, tol)
    except AssertionError:
        return False
    return True
