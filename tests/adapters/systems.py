"""Sequences, z-transforms, responses and realizations."""

import math

import numpy as np

import flowdsp as fd
from adapters import adapter, any_order, check
from flowdsp.analysis import TransferFunction, analyze

SUBJECT = "systems"


def _sources(terms, n_start=0):
    g = fd.Graph(fs=2)
    parts = [
        g.add(
            "exponential",
            amplitude=term["amp"],
            ratio=term["r"],
            frequency=term["w_pi"],
            phase=math.radians(term["phase_deg"]),
            start=term["delay"] - n_start,
        )
        for term in terms
    ]
    g.output("y", g.add("add", parts))
    return g


def _system(b, a, fs=None):
    return analyze(fd.realize((b, a), "direct2", fs=fs))


def _coefficients(actual):
    """A result that matches the same coefficients with any number of trailing zeros."""

    def compare(expected, tol):
        size = max(len(actual), len(expected))
        check(np.pad(actual, (0, size - len(actual))), expected + [0] * (size - len(expected)), tol)

    return compare


@adapter("sequence", SUBJECT)
def sequence(terms, n_start, count):
    return {"x": fd.simulate(_sources(terms, n_start), samples=count)["y"]}


@adapter("z_transform", SUBJECT)
def z_transform(terms):
    found = fd.analysis.z_transform(_sources(terms))
    return {"b": found.b, "a": found.a}


@adapter("properties", SUBJECT)
def properties(terms, a):
    def equation(n, x, y):
        given = sum(t["coef"] * x(t["scale"] * n + t["shift"]) ** t["power"] for t in terms)
        return given - sum(c * y(n - k) for k, c in enumerate(a) if k)

    return fd.analysis.properties(equation)._asdict()


@adapter("response", SUBJECT)
def response(b, a, x, x_past=None, y_past=None):
    return {"y": fd.simulate(fd.realize((b, a), "direct1", x_past=x_past, y_past=y_past), x)["y"]}


@adapter("convolution", SUBJECT)
def convolution(x, h):
    return {"y": fd.analysis.convolve(x, h)}


@adapter("limits", SUBJECT)
def limits(b, a):
    system = _system(b, a)
    total = system.norms.l1 if system.stability == "stable" else None
    return {"initial": system.initial_value, "final": system.final_value, "abs_sum": total}


@adapter("partial_fractions", SUBJECT)
def partial_fractions(b, a):
    transform = TransferFunction(b, a)
    direct, terms = transform.partial_fractions()
    listed = any_order([term._asdict() for term in terms])
    return {"direct": direct, "terms": listed, "x": transform.inverse(range(8))}


@adapter("two_sided", SUBJECT)
def two_sided(b, a, roc, n):
    transform = TransferFunction(b, a)
    region = transform.region(roc)
    return {"x": transform.inverse(n, region), "causal": region.causal, "stable": region.stable}


@adapter("pole_zero", SUBJECT)
def pole_zero(b, a):
    system = _system(b, a)
    roots = {"zeros": any_order(system.zeros), "poles": any_order(system.poles)}
    return roots | {"gain": system.gain, "stability": system.stability}


@adapter("frequency_response", SUBJECT)
def frequency_response(b, a, fs, f):
    h = _system(b, a, fs).frequency_response(f)

    def phases(expected, tol):
        for actual, wanted in zip(np.angle(h, deg=True), expected, strict=True):
            if wanted is not None:
                check(math.remainder(actual - wanted, 360), 0, tol)

    return {"magnitude": abs(h), "phase_deg": phases}


@adapter("realization", SUBJECT)
def realization(b, a):
    graphs = {s: fd.realize((b, a), s) for s in ("direct1", "direct2", "cascade", "parallel")}

    def cascade(expected, tol):
        wanted = math.prod(TransferFunction(**section) for section in expected)
        found = analyze(graphs["cascade"])
        # Each expected section is rounded, and their errors add up in the product.
        slack = tol * len(expected) * max(1, abs(wanted.b).max(), abs(wanted.a).max())
        check(_coefficients(found.b), wanted.b.tolist(), slack)
        check(_coefficients(found.a), wanted.a.tolist(), slack)

    def impulse(expected, tol):
        for graph in graphs.values():
            check(fd.simulate(graph, [1], samples=len(expected))["y"], expected, tol)

    parallel = graphs["parallel"]
    ends = [str(wire.source) for wire in parallel.wires("sum")] if "sum" in parallel else ["y"]
    branches = [fd.transfer_function(parallel, "x", end) for end in ends]
    sections = [{"b": _coefficients(p), "a": _coefficients(q)} for p, q in branches if len(q) > 1]
    return {
        "cascade": cascade,
        "parallel_direct": _coefficients(next((p for p, q in branches if len(q) == 1), [])),
        "parallel": any_order(sections),
        "impulse": impulse,
    }
