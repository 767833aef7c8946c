import textwrap

import numpy as np
import pytest

from flowdsp.files.graph_reader import loads


@pytest.fixture
def x():
    return np.random.default_rng(5).uniform(-1, 1, 200)


@pytest.fixture
def load():
    return lambda text: loads(textwrap.dedent(text))
