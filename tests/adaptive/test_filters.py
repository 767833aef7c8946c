import re

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

import flowdsp as fd

RNG = np.random.default_rng(9)
X, NOISE = RNG.standard_normal((2, 4000))
PLANT = [0.5, -0.3, 0.2]


def through(x, plant=PLANT):
    return np.convolve(x, plant)[: len(x)]


D = through(X) + 0.01 * NOISE


def adaptive(kind, **params):
    g, count = fd.Graph(), params.get("references", 1)
    inputs = [g.input("x", shape=count if count > 1 else None), g.input("d")]
    made = g.add(kind, inputs, *[g.input("adapt")] if "gated" in params else [], name="f", **params)
    for port in "yew":
        g.output(port, made[port])
    return g


def run(kind, x, d, **params):
    return fd.simulate(adaptive(kind, **params), {"x": x, "d": d})


def rows(x, taps):
    """X(n) for each n, the references one after another."""
    padded = np.concatenate([np.zeros((taps - 1, *x.shape[1:])), x])
    return sliding_window_view(padded, taps, axis=0)[..., ::-1].reshape(len(x), -1)


def by_hand(x, d, taps, update, w=0):
    path, errors = [np.zeros(rows(x, taps).shape[1]) + w], []
    for row, wanted in zip(rows(x, taps), d, strict=True):
        errors.append(wanted - path[-1] @ row)
        path.append(update(path[-1], errors[-1], row))
    return np.array(errors), np.array(path[1:])


UPDATES = [
    ("lms", {"mu": 0.02}, lambda w, e, x: w + 0.04 * e * x.conj()),
    ("leaky_lms", {"mu": 0.02, "leakage": 0.01}, lambda w, e, x: 0.99 * w + 0.04 * e * x.conj()),
    ("nlms", {"mu": 0.7}, lambda w, e, x: w + 0.7 * e * x.conj() / (1e-6 + np.vdot(x, x))),
]


@pytest.mark.parametrize("form", ["frames", "taps"])
@pytest.mark.parametrize("kind, params, update", UPDATES, ids=[u[0] for u in UPDATES])
@pytest.mark.parametrize("given", ["real", "complex", "two references"])
def test_gradient_filters_follow_their_equations(kind, params, update, form, given):
    x, extra = {
        "real": (X[:60], {}),
        "complex": (X[:60] + 1j * NOISE[:60], {"complex": True}),
        "two references": (np.c_[X[:60], NOISE[:60]], {"references": 2}),
    }[given]
    out = run(kind, x, D[:60], taps=3, form=form, initial=0.1, **params, **extra)
    e, w = by_hand(x, D[:60], 3, update, 0.1)
    assert_allclose(out["e"], e, atol=1e-12)
    assert_allclose(out["y"], D[:60] - e, atol=1e-12)
    assert_allclose(out["w"], w.reshape(60, *x.shape[1:], 3), atol=1e-12)


@pytest.mark.parametrize("x", [X, X + 1j * NOISE, np.c_[X, NOISE]], ids=["real", "complex", "two"])
def test_rls_solves_the_normal_equations_at_every_sample(x):
    given = {"complex": np.iscomplexobj(x), "references": x.ndim}
    out = run("rls", x, D, taps=4, forgetting=0.96, delta=2, initial=0.3, **given)
    size = 4 * x.ndim
    r, p, expected = np.eye(size) / 2, np.full(size, 0.3 / 2), []
    for row, wanted in zip(rows(x, 4), D, strict=True):
        r, p = 0.96 * r + np.outer(row.conj(), row), 0.96 * p + wanted * row.conj()
        expected.append(np.linalg.solve(r, p))
    assert_allclose(out["w"].reshape(-1, size), expected, atol=1e-11)
    assert_allclose(out["y"], np.sum(rows(x, 4) * expected, axis=1), atol=1e-11)
    assert not out.counts


@pytest.mark.parametrize("kind", ["lms", "nlms", "rls"])
def test_engines_chunks_and_channels_agree_to_the_bit(kind):
    g = adaptive("adaptive_filter", algorithm=kind, taps=5)
    whole = fd.simulate(g, {"x": X[:50], "d": np.c_[D[:50], NOISE[:50]]})
    for engine in ("llvm", "reference"):
        simulator = fd.Simulator(g, engine=engine)
        parts = [
            simulator.process({"x": X[a:b], "d": D[a:b]}) for a, b in [(0, 1), (1, 4), (4, 50)]
        ]
        for port in "yew":
            assert_array_equal(np.concatenate([p[port] for p in parts]), whole[port][..., 0])


@pytest.mark.parametrize("kind", ["lms", "nlms", "rls"])
def test_weights_can_be_frozen_trained_and_gated(kind):
    x, d, given = X[:40], D[:40], {"algorithm": kind, "taps": 3}
    frozen = run("adaptive_filter", x, d, frozen=True, initial=[1, 2, 3], **given)
    assert_allclose(frozen["y"], through(x, [1, 2, 3]), atol=1e-14)
    free = run("adaptive_filter", x, d, **given)["w"]
    held = free[np.minimum(range(40), 9)]
    assert_array_equal(run("adaptive_filter", x, d, train=10, **given)["w"], held)
    gated = adaptive("adaptive_filter", gated=True, **given)
    assert_array_equal(fd.simulate(gated, {"x": x, "d": d, "adapt": np.arange(40) < 10})["w"], held)


def test_the_step_size_can_change_in_a_run():
    simulator = fd.Simulator(adaptive("lms", taps=3, mu=0.02))
    learnt = simulator.process({"x": X[:30], "d": D[:30]})["w"][-1]
    simulator.set({"f.mu": 0})
    assert (simulator.process({"x": X[30:60], "d": D[30:60]})["w"] == learnt).all()


def test_the_textbook_form_has_a_delay_and_two_multipliers_a_tap():
    flat = fd.flatten(adaptive("lms", taps=4, mu=0.1, form="taps", monitor=False))
    types = [spec.type for spec in flat.blocks.values()]
    assert [types.count(t) for t in ("delay", "multiply", "add", "gain")] == [3 + 4, 8, 4 + 2, 1]


def test_only_rls_needs_a_delay_from_y_back_to_d():
    def looped(kind):
        g = fd.Graph()
        d = g.add("add", g.input("x"), "f.y")
        g.output("y", g.add("adaptive_filter", "x", d, algorithm=kind, taps=2, name="f"))
        return g

    assert fd.simulate(looped("lms"), [1, 1])["y"].tolist() == [0, 0.02]
    with pytest.raises(fd.FlowError, match="loop"):
        fd.flatten(looped("rls"))


@pytest.mark.parametrize("scale, mu", [(1, 0.2), (3e4, 0.01), (1e-4, 3e7)])
def test_a_diverging_filter_names_a_step_size_that_works(scale, mu):
    x = scale * X * np.where(np.arange(len(X)) < 1000, 0.01, 1)
    with pytest.raises(fd.FlowError, match="diverges") as caught:
        run("lms", x, through(x), taps=16, mu=mu)
    safe = float(re.search(r"Use mu = (\S+) or less", caught.value.fix)[1])
    assert safe == pytest.approx(0.5 / (rows(x, 16) ** 2).sum(axis=1).max(), rel=0.1)
    assert_allclose(run("lms", x, through(x), taps=16, mu=safe)["w"][-1, :3], PLANT, atol=1e-6)


def test_the_monitor_changes_nothing_and_can_be_turned_off():
    watched, bare = (run("lms", X, D, taps=8, mu=0.02, monitor=on) for on in (True, False))
    assert_array_equal(watched["w"], bare["w"])
    assert not watched.counts
    assert abs(run("lms", X[:100], D[:100], taps=16, mu=0.2, monitor=False)["e"]).max() > 1e6


def test_an_error_that_the_first_weights_explain_is_no_divergence():
    assert abs(run("lms", X, 0 * X, taps=4, mu=0.1, initial=1e3)["w"][-1]).max() < 1e-6


def test_nlms_stays_finite_through_silence_at_any_level():
    x = np.concatenate([np.zeros(100), 3e4 * X[:500], np.zeros(100)])
    w = run("nlms", x, through(x), taps=3)["w"]
    assert not w[:100].any()
    assert_allclose(w[-1], PLANT, atol=1e-9)


TONE = np.sin(0.3 * np.arange(30_000))
DULL = {
    "silence": 0 * TONE,
    "tone": TONE,
    "constant": TONE**0,
    "fading": TONE * 0.97 ** np.arange(len(TONE)),
}


@pytest.mark.parametrize("scale", [1e-3, 1, 3e4])
@pytest.mark.parametrize("dull", DULL)
def test_rls_survives_dull_input_and_then_learns_again(dull, scale):
    x = scale * np.concatenate([DULL[dull], X[:1500]])
    d = np.concatenate([through(x, [1, 1])[:-1500], through(x)[-1500:]])
    d += 1e-3 * scale * np.random.default_rng(0).standard_normal(len(d))
    out = run("rls", x, d, taps=8, forgetting=0.96)
    assert out.counts["f/limiter"]["limited"] > 0
    assert abs(out["e"][1000:-1500]).max() < 0.01 * scale
    assert abs(out["e"]).max() < 10 * scale
    assert_allclose(out["w"][-1], PLANT + [0] * 5, atol=1e-3)


def test_rls_goes_on_tracking_while_it_is_limited():
    d = np.where(np.arange(len(TONE)) < 25_000, through(TONE), -TONE)
    assert abs(run("rls", TONE, d, taps=8, forgetting=0.96)["e"][25_400:]).max() < 1e-6
    with pytest.raises(fd.FlowError, match="NaN or infinite"):
        run("rls", 0 * TONE, d, taps=8, forgetting=0.96, ceiling=None)


@pytest.mark.parametrize(
    "kind, params, message",
    [
        ("lms", {"taps": 3}, "'mu' is missing"),
        ("lms", {"taps": 0, "mu": 1}, "'taps' must be"),
        ("lms", {"taps": 3, "mu": -1}, "'mu' must be"),
        ("lms", {"taps": 3, "mu": 1, "initial": [1, 2]}, "3 weights, but 2 initial"),
        ("nlms", {"taps": 3, "mu": 2}, "Use mu below 2"),
        ("rls", {"taps": 3, "forgetting": 1.1}, "'forgetting' must be"),
        ("rls", {"taps": 10**5}, "too many for RLS"),
        ("adaptive_filter", {"taps": 3, "algorithm": "rsl"}, "Did you mean 'rls'"),
    ],
)
def test_mistakes_are_named(kind, params, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.flatten(adaptive(kind, **params))


@pytest.mark.parametrize("kind", ["lms", "nlms", "rls"])
def test_a_reference_of_another_kind_must_be_declared(kind):
    with pytest.raises(fd.FlowError, match="complex: true"):
        run("adaptive_filter", 1j * X[:5], D[:5], algorithm=kind, taps=3)
    g = fd.Graph()
    x, d = g.input("x", shape=3), g.input("d")
    g.output("y", g.add("adaptive_filter", x, d, algorithm=kind, taps=3))
    with pytest.raises(fd.FlowError, match="references: 3"):
        fd.flatten(g)
