"""From a recording whose channels are I and Q in turn to one of complex samples."""

from __future__ import annotations

from flowdsp.engine.inputs import from_iq
from flowdsp.errors import FlowError
from flowdsp.files.formats.base import Array, Recording


class _Paired(Recording):
    def __init__(self, inner: Recording) -> None:
        vars(self).update(vars(inner))
        self.inner = inner
        self.taken = f"{inner.taken} as I and Q".strip()

    def read(self, count: int) -> Array:
        samples = from_iq(self.inner.read(count))
        self.length = self.inner.length  # which a truncated file corrects as it is read
        return samples[:, 0] if samples.shape[1] == 1 else samples


def as_iq(recording: Recording, name: str) -> Recording:
    """Return a recording with each pair of real channels as one complex channel.

    One that is complex already, or that has a single channel, keeps its samples.
    """
    empty = recording.read(0)
    if empty.dtype.kind == "c" or empty.ndim > 2 or recording.pictorial:
        return recording
    channels = empty.shape[1] if empty.ndim == 2 else 1
    if channels == 1:
        doubt = "it is one real channel, so Q is 0; I and Q are two, as in --column 0,1"
        recording.doubts = [*recording.doubts, doubt]
        return recording
    if channels % 2:
        raise FlowError(
            f"its {channels} channels are not pairs of I and Q",
            "Choose two with --column, as in --column 0,1.",
            origin=name,
        )
    return _Paired(recording)
