"""Random formulas with feedback against Python's arithmetic, and random text against crashes."""

import contextlib
import math
import random
import warnings

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps

SIGNALS = ("u", "v", "y")
PARAMS = {"a": 0.37, "b": -1.25, "D": 5}
LENGTH = 60


def random_formula(rng, present, depth):
    """Return a text that is both a formula and, with signals as `History`s, Python."""

    def part():
        return random_formula(rng, present, depth - 1)

    if depth == 0:
        lag = rng.choice(["1", "2", "3", "D", "(D + 2)", "40"])
        return rng.choice(
            [
                f"{rng.choice(present)}[n]",
                f"{rng.choice(present)}[n]",
                f"{rng.choice(['x', *SIGNALS])}[n - {lag}]",
                f"{rng.choice(['x', *SIGNALS])}(n - {lag})",
                rng.choice(["a", "b", "t", "3", repr(round(rng.uniform(-2, 2), 3))]),
            ]
        )
    forms = [
        lambda: f"{part()} + {part()} - {part()}",
        lambda: f"{part()} - ({part()})",
        lambda: f"{part()} * {part()}",
        lambda: f"a * {part()} / {rng.choice(['3', '4', 'b', '(1 + a)'])}",
        lambda: f"({part()}) / (1 + abs({part()}))",
        lambda: f"-({part()})",
        lambda: f"max({part()}, {part()})",
        lambda: f"sqrt(abs({part()}))",
        lambda: f"({part()}) % 0.75",
        lambda: f"({part()} if {part()} {rng.choice(['<', '>='])} {part()} else {part()})",
    ]
    return rng.choice(forms)()


class History(list):
    def __getitem__(self, n):
        return super().__getitem__(n) if n >= 0 else 0.0

    __call__ = __getitem__


def evaluated(formulas, x):
    names = {"x": History(x.tolist()), "sqrt": math.sqrt, **PARAMS}
    names |= {name: History() for name in formulas}
    for n in range(LENGTH):
        for name, text in formulas.items():
            names[name].append(float(eval(text, names | {"n": n, "t": n / 30})))
    return np.array(list(names["y"]))


@pytest.mark.parametrize("seed", range(30))
def test_random_formulas_match_python_bit_for_bit(seed):
    rng = random.Random(seed)
    formulas = {}
    for name in SIGNALS:
        feedback = random_formula(rng, ["x", *formulas], rng.randint(1, 3))
        formulas[name] = f"x[n] + min(max({feedback}, -2), 2) - 0.25 * {name}[n-1]"
    text = "\n".join(f"{name} = {formula}" for name, formula in formulas.items())
    graph = fd.equations(text, fs=30, **PARAMS)
    x = np.random.default_rng(seed).uniform(-1, 1, LENGTH)
    expected = evaluated(formulas, x)
    saved = dumps(graph)
    assert dumps(loads(saved)) == saved
    for engine, source in (("reference", graph), ("llvm", loads(saved))):
        np.testing.assert_array_equal(fd.simulate(source, x, engine=engine)["y"], expected, text)


TOKENS = """
    x x x y y a n n t fs 0 1 2 0.5 1e400 2j - - + * / ^ % // ( ( ) ) [ [ ] ] , . : < == & >> ~ = ;
    if else and not sum max sin iir delay len range real lambda 'w' true null µ # @ { } (n-1) [n-1]
""".split()


def test_any_text_gives_a_graph_or_a_flow_error():
    rng = random.Random(1)
    accepted = 0
    for _ in range(4000):
        tokens = random_formula(rng, ["x"], rng.randint(0, 1)).split()
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(tokens) + 1)
            tokens[place : place + rng.randint(0, 1)] = [rng.choice(TOKENS)]
        text = "y = " + rng.choice([" ", ""]).join(tokens)
        with contextlib.suppress(fd.FlowError), warnings.catch_warnings():
            warnings.simplefilter("ignore", fd.FlowWarning)
            fd.flatten(fd.equations(text, **PARAMS))
            accepted += 1
    assert 200 < accepted < 3800
