"""Seeded random graphs with feedback, several rates, frames and number formats."""

import random
from fractions import Fraction

import numpy as np

import flowdsp as fd

ROUNDINGS = ["floor", "toward_zero", "nearest", "half_up", "half_even"]
FILTER_FORMS = ["direct1", "direct2", "transposed1", "transposed2"]


def random_graph(
    seed, *, rates=False, frames=False, fixed=False, functions=False, lanes=False, size=10
):
    """Return a graph with the input x and the outputs y and z, whose signals stay finite.

    With `fixed` it holds no floating point, and x enters through one quantizer. With `functions`
    it calls elementary functions. With `lanes` it has transforms, resamplers and long loops, which
    the compiler rewrites to fill its vectors.
    """
    maker = _Maker(seed, rates, frames, fixed, functions, lanes)
    for _ in range(size):
        maker.pool.append(maker.grow(*maker.rng.choice(maker.pool[-4:]), depth=2))
    maker.graph.output("y", maker.pool[-1][0])
    maker.graph.output("z", maker.rng.choice(maker.pool[size // 2 :])[0])
    return maker.graph


def random_cuts(seed, length):
    """Return places at which to cut a signal, making empty, tiny and long chunks."""
    rng = random.Random(seed)
    cuts = [rng.randrange(length) for _ in range(3)]
    return sorted(min(cut + step, length) for cut in cuts for step in (0, rng.randrange(4)))


def same_bits(a, b):
    return a.shape == b.shape and a.dtype == b.dtype and a.tobytes() == b.tobytes()


class _Maker:
    def __init__(self, seed, rates, frames, fixed, functions, lanes):
        self.rng, self.fixed = random.Random(seed), fixed
        self.graph = fd.Graph(f"random{seed}", fs=8000)
        self.add = self.graph.add
        x = self.graph.input("x")
        self.pool = [(self.add("quantize", x, format=self.format()) if fixed else x, Fraction(1))]
        self.steps = [self.gain, self.delay, self.mix, self.mix, self.loop, self.loop, self.fir]
        self.steps += [self.nonlinear] + [self.sections, self.source] * (not fixed)
        self.steps += [self.round_trip] * 2 * rates + [self.framed] * 3 * frames
        self.steps += [self.function] * 2 * functions
        self.steps += [
            self.transform,
            self.resampled,
            self.long_sum,
            self.combs,
            self.swept,
        ] * lanes
        self.rates = rates

    def grow(self, x, rate, depth):
        if self.rates and depth == 2 and self.rng.random() < 0.3:
            factor = self.rng.choice([2, 3, 5])
            kind = self.rng.choice(["upsample", "repeat"]) if rate < 1 else "downsample"
            phase = {} if kind == "repeat" else {"phase": self.rng.randrange(factor)}
            rate = rate / factor if kind == "downsample" else rate * factor
            return self.add(kind, x, factor=factor, **phase), rate
        step = self.rng.choice(self.steps if depth else [self.gain, self.delay, self.nonlinear])
        return step(x, rate, depth - 1), rate

    def format(self):
        if not self.fixed:
            return "float32" if self.rng.random() < 0.05 else None
        bits = self.rng.choice([6, 12, 16, 16, 24, 32, 40, 63, 64])
        return {
            "bits": bits,
            "frac": bits - self.rng.randrange(1, 5),
            "rounding": self.rng.choice(ROUNDINGS),
            "overflow": self.rng.choice(["saturate", "wrap"]),
        }

    def number(self):
        return self.rng.uniform(-0.9, 0.9)

    def gain(self, x, *_):
        word = self.format() if self.fixed else None
        return self.add("gain", x, value=self.number(), value_format=word, format=self.format())

    def delay(self, x, *_, least=1):
        length = least - 1 + self.rng.choice([1, 1, 1, 2, 3, 9, 33, 50])
        past = [
            self.rng.choice([-0.5, 0.25, 0.75]) for _ in range(self.rng.randint(1, min(length, 3)))
        ]
        return x.delay(length, self.rng.choice([None, None, past, past[0]]))

    def other(self, rate):
        return self.rng.choice([signal for signal, r in self.pool if r == rate] or [None])

    def mix(self, x, rate, depth):
        other = self.other(rate)
        other = self.delay(x) if other is None else other
        kind = self.rng.choice(["add", "add", "multiply", "min", "max", "select"])
        if kind == "select":
            return self.add(kind, x > other, x, self.gain(other))
        if kind == "add":
            return self.add(kind, x.minus, other, self.delay(x).minus, format=self.format())
        return self.add(kind, x, self.add("clip", other), format=self.format())

    def nonlinear(self, x, *_):
        kind = self.rng.choice(["abs", "clip", "sign", "round", "floor"])
        return self.add(kind, x, format=self.format())

    def function(self, x, *_):
        kind = self.rng.choice(
            ["sin", "cos", "tanh", "atan", "asinh", "exp", "log", "log1p", "pow", "atan2", "hypot"]
        )
        if kind in ("exp", "log", "log1p", "pow"):
            x = self.add("clip", x, low=0.1, high=2)
        inputs = [x, self.add("clip", self.delay(x))] if kind in ("pow", "atan2", "hypot") else [x]
        return self.add(kind, *inputs, format=self.format())

    def source(self, x, rate, depth):
        kind = self.rng.choice(["square", "sawtooth", "uniform_noise", "sequence", "step"])
        given = {"frequency": "fs / 7"} if kind in ("square", "sawtooth") else {}
        given = {"values": [1, -2, 0.5], "repeat": True} if kind == "sequence" else given
        return x + self.add(kind, **given)

    def loop(self, x, rate, depth):
        y = self.graph.feedback()
        # What waits for a frame or a later phase needs a longer delay to close its loop.
        plain = self.rng.random() < 0.6
        if plain:
            back = self.delay(self.grow(y, rate, 0)[0])
        else:
            step = self.rng.choice([s for s in self.steps if s not in self.never_in_a_loop()])
            back = self.delay(step(y, rate, 0), least=8)
        y.define(self.add("add", x, self.gain(self.add("clip", back)), format=self.format()))
        return y

    def never_in_a_loop(self):
        return self.mix, self.loop, self.transform

    def fir(self, x, *_):
        terms, tap, word = [], x, self.format() if self.fixed else None
        for _ in range(self.rng.choice([3, 9, 12])):
            terms.append(self.add("gain", tap, value=self.number() / 3, value_format=word))
            tap = tap.delay(1 if self.rng.random() < 0.9 else 2)
        total = self.add("add", *terms) if self.rng.random() < 0.5 else sum(terms)
        return self.add("quantize", total, format=self.format()) if self.fixed else total

    def sections(self, x, *_):
        angles = np.linspace(0.3, 2.8, self.rng.choice([3, 4, 5]))
        sos = [[0.4, self.number(), 0.3, 1, -1.2 * np.cos(w), 0.36] for w in angles]
        structure = self.rng.choice(["cascade", "parallel"])
        return self.add(
            "filter", x, sos=sos, structure=structure, section=self.rng.choice(FILTER_FORMS)
        )

    def round_trip(self, x, rate, depth):
        factor = self.rng.choice([2, 3, 4])
        down, up = ({"factor": factor, "phase": self.rng.randrange(factor)} for _ in range(2))
        if self.rng.random() < 0.5:
            inner = self.grow(self.add("downsample", x, **down), None, 0)[0]
            return self.add("upsample", inner, **up)
        inner = self.fir(self.add("upsample", x, **up))
        return self.add("downsample", inner, **down)

    def framed(self, x, rate, depth):
        size, kind = self.rng.choice([2, 3, 4, 7]), self.rng.randrange(3)
        weights = [self.number() for _ in range(size)]
        if kind == 0:
            line = self.add("tapped_delay", x, taps=size, first=self.rng.randrange(2))
            w = self.add("constant", value=weights, format="Q15" if self.fixed else None)
            order = self.rng.choice(["tree", "chain"])
            return self.add("dot", line, w, order=order, format=self.format())
        hop = size if kind == 1 else self.rng.randint(1, size)
        frame = self.add("frame", x, size=size, hop=hop, pad=self.rng.randrange(size))
        smooth = self.graph.feedback()
        word = "Q15" if self.fixed else None
        back = self.add("gain", smooth.delay(), value=weights, value_format=word)
        smooth.define(self.add("add", frame, back, format=self.format()))
        if kind == 1:
            return self.add("unframe", smooth)
        return self.add("overlap_add", smooth, hop=hop, format=self.format())

    def transform(self, x, *_):
        size = self.rng.choice([4, 6, 15, 17, 24])
        frame = self.add("frame", x, size=size, pad=self.rng.randrange(size))
        kind = self.rng.choice(["fft", "dct", "hartley", "running_sum", "median_filter"])
        if kind == "fft":
            bins = self.add("fft", frame, one_sided=True) * self.number()
            frame = self.add("ifft", bins, one_sided=True, size=size)
        elif kind == "median_filter":
            picture = self.add("reshape", frame, shape=[1, size])
            smooth = self.add(kind, picture, size=self.rng.choice([2, 3]), border="edge")
            frame = self.add("reshape", smooth, shape=[size])
        else:
            frame = self.add(kind, frame) * (1 / size)
        return self.add("unframe", frame)

    def resampled(self, x, *_):
        up, down = self.rng.choice([(3, 2), (2, 5), (1, 4), (7, 3)])
        for ratio in ({"up": up, "down": down}, {"up": down, "down": up}):
            taps = [self.number() / 8 for _ in range(self.rng.randint(20, 50) * ratio["up"])]
            x = self.add("resample", x, coefficients=taps, structure="table", **ratio)
        return x

    def long_sum(self, x, *_):
        taps = self.rng.choice([33, 47, 70])
        weights = self.add("constant", value=[self.number() / 8 for _ in range(taps)])
        return self.add("dot", self.add("tapped_delay", x, taps=taps), weights)

    def combs(self, x, *_):
        lines = []
        for _ in range(3):
            line = self.graph.feedback()
            damped = self.add("one_pole", line, pole=0.3)
            line.define((x + self.number() * damped).delay(self.rng.randint(32, 60)))
            lines.append(line)
        return self.add("add", *lines) * 0.2

    def swept(self, x, *_):
        length = self.add("modulo", self.add("abs", x) * 30, self.add("constant", value=9.5)) + 33
        line = self.graph.feedback()
        fed = x + self.number() * line
        line.define(self.add("variable_delay", fed, length, min_length=33, max_length=44))
        return line
