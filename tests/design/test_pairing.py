import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

X = np.random.default_rng(0).standard_normal(40)


def small_filters():
    yield [3, -2, 4, 1], [1, -0.2, -0.25, 0.05]
    yield [1, 2, 3, 4], [1, 0.5]
    rng = np.random.default_rng(1)
    for _ in range(60):
        yield (
            rng.standard_normal(rng.integers(1, 8)),
            np.poly(rng.uniform(-0.9, 0.9, rng.integers(1, 6))),
        )


@pytest.mark.parametrize("b, a", list(small_filters()))
def test_any_mix_of_real_and_complex_roots_pairs_into_sections(b, a):
    y = fd.simulate(fd.realize((b, a), "cascade"), X, engine="reference")["y"]
    np.testing.assert_allclose(y, signal.lfilter(b, a, X), atol=1e-9)
