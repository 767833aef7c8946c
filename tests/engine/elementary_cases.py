"""Arguments that try each elementary function over its whole range, and errors against mpmath."""

import math

import mpmath
import numpy as np

SPECIAL = [
    0.0,
    1.0,
    2.0,
    3.0,
    0.5,
    2.5,
    1e-320,
    2.0**-1022,
    1e-300,
    1e-17,
    709.7,
    710.4,
    745.0,
    1e17,
]
SPECIAL += [1e300, 1.7976931348623157e308, math.inf, math.nan]
SPECIAL += [-x for x in SPECIAL]
#: The doubles that lie nearest to a multiple of pi / 2, of all and of the moderate ones.
HARD_ANGLES = [
    6381956970095103 * 2.0**797,
    45.553093477052,
    14461176.67027838,
    3 * math.pi,
    2.0**23,
]
ONE_ARGUMENT = """
    exp expm1 sinh cosh tanh log log2 log10 log1p asinh acosh atanh asin acos atan sin cos tan
""".split()
NAMES = [*ONE_ARGUMENT, "atan2", "pow", "hypot", "fmod"]


def spread(rng, count):
    """Return numbers of every size, with many between -4 and 4 and many near -1 and 1."""
    signs = rng.choice([-1.0, 1.0], (4, count))
    return np.concatenate(
        [
            rng.uniform(-1, 1, count),
            rng.uniform(-4, 4, count),
            rng.uniform(-750, 750, count),
            signs[0] * 2.0 ** rng.uniform(-30, 30, count),
            signs[1] * 2.0 ** rng.uniform(-1074, 1023.9, count),
            signs[2] * (1 + signs[3] * 2.0 ** rng.uniform(-52, 0, count)),
        ]
    )


def arguments(name, count, seed=0):
    rng = np.random.default_rng(seed)
    x = spread(rng, count)
    if name in ONE_ARGUMENT:
        turns = np.pi / 2 * np.round(2.0 ** rng.uniform(0, 40, count))
        return [np.concatenate([x, turns, HARD_ANGLES, SPECIAL])]
    y = spread(rng, count)
    pairs = [(x, y), (x, rng.permutation(y)), map(np.ravel, np.meshgrid(SPECIAL, SPECIAL))]
    if name == "pow":  # results of every size, and whole exponents
        with np.errstate(all="ignore"):
            pairs.append((abs(x), rng.uniform(-740, 709, len(x)) / np.log(abs(x))))
        pairs.append((x, np.round(rng.uniform(-20, 20, len(x)))))
    return [np.concatenate(column) for column in zip(*pairs, strict=True)]


def numpy_function(name):
    renamed = {"pow": "power"}.get(name, name)
    return getattr(np, "arc" + renamed[1:] if renamed.startswith("a") else renamed)


def errors_in_ulp(name, given, results, dtype=np.float64):
    """Return the error of each result whose true value is finite and not 0. Others get 0."""
    exact = {"pow": mpmath.power, "log2": lambda x: mpmath.log(x, 2)}.get(name) or getattr(
        mpmath, name
    )
    with np.errstate(all="ignore"):
        rounded = numpy_function(name)(*given).astype(dtype)
        spacings = abs(rounded - np.nextafter(rounded, dtype(0)))
    errors = np.zeros(len(results))
    is_ordinary = (
        np.isfinite(rounded)
        & (rounded != 0)
        & np.all(np.isfinite(given) & np.not_equal(given, 0), axis=0)
    )
    with mpmath.workprec(120):
        for k in np.flatnonzero(is_ordinary):
            true = exact(*(mpmath.mpf(float(each[k])) for each in given))
            spacing = (
                spacings[k]
                if abs(true) < abs(rounded[k])
                else abs(np.spacing(min(abs(rounded[k]), np.finfo(dtype).max / 1.5)))
            )
            errors[k] = abs(mpmath.mpf(float(results[k])) - true) / float(spacing)
    return errors
