"""A sweep as a file, from which a newly started process gets what a forked one would inherit.

cloudpickle sends the functions and classes of a script or a notebook whole, where pickle would send
only names that the new process does not know.
"""

from __future__ import annotations

import contextlib
import functools
import pickle
from pathlib import Path

import cloudpickle

from flowdsp.model import registry
from flowdsp.sweeps.points import Sweep


def write(path: Path, sweep: Sweep) -> None:
    # The graph holds its own blocks, but a measure may ask for any of the user's by name.
    # One that cannot travel is left behind, as it probably has nothing to do with this sweep.
    user_types = {}
    for name, definition in registry.TYPES.items():
        if not registry.is_built_in(definition):
            with contextlib.suppress(Exception):
                user_types[name] = cloudpickle.dumps(definition)
    with path.open("wb") as file:
        cloudpickle.dump((sweep, user_types), file)


@functools.lru_cache(maxsize=1)
def read(path: Path) -> Sweep:
    """Return the sweep and register the user's block types, once for all of a worker's batches."""
    with path.open("rb") as file:
        sweep, user_types = pickle.load(file)
    for name, pickled in user_types.items():
        with contextlib.suppress(Exception):
            registry.TYPES[name] = pickle.loads(pickled)
    assert isinstance(sweep, Sweep)
    return sweep
