"""SigMF recordings of radios: a file of samples with one of metadata, or both in an archive.

The library `sigmf` handles the metadata. The samples go through `pcm`, because the library would
round those of 32 and 64 bits to float32.
"""

from __future__ import annotations

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from flowdsp.errors import FlowError, brief, counted
from flowdsp.files import atomic
from flowdsp.files.formats import adapter, pcm, streamed
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, Track, Writer

_KIND = "SigMF"
_DATATYPE = re.compile(r"([rc])([iuf])(8|16|32|64)(_[lb]e)?")
#: The checksum of a larger file is not checked, because the run would wait long for it.
_CHECKED_BYTES = 2**30
#: The words that are written for each sample format. SigMF has none of 24 bits.
_WORDS = {"int16": "i16", "int24": "i32", "int32": "i32", "float32": "f32", "float64": "f64"}


def _pcm_name(datatype: str) -> str:
    """Return a datatype, such as ci16_le, as the name of raw PCM: cs16_le."""
    if not _DATATYPE.fullmatch(datatype):
        raise FlowError(f"{brief(datatype)} is no datatype of SigMF", "Correct core:datatype.")
    return datatype.removeprefix("r").replace("i", "s")


def read(origin: OpenFile, options: FileOptions) -> Recording:
    sigmf = adapter.library("sigmf", _KIND)
    path = Path(adapter.path_of(origin, _KIND))
    if origin.suffix == ".sigmf-data" and not path.with_suffix(".sigmf-meta").is_file():
        raise FlowError(
            f"its metadata '{path.stem}.sigmf-meta' is missing",
            "Put that file in the same folder, or give --pcm and --fs.",
        )
    with contextlib.ExitStack() as resources, adapter.damage_reported(_KIND):
        small_archive = origin.suffix == ".sigmf" and path.stat().st_size <= _CHECKED_BYTES
        record = sigmf.fromfile(path, skip_checksum=not small_archive)
        if record.data_file is None:
            raise FlowError(
                f"its data file '{path.stem}.sigmf-data' is missing",
                "SigMF metadata holds no samples: put that file in the same folder.",
            )
        if os.path.dirname(os.path.abspath(record.data_file)) != os.path.abspath(path.parent):
            raise FlowError(
                "its core:dataset lies in another folder, which SigMF does not allow",
                "Put the data beside the metadata, and give only the file's name.",
            )
        field = record.get_global_field
        small = record.data_file.stat().st_size <= _CHECKED_BYTES
        if field("core:sha512") and small and not small_archive:
            record.calculate_hash()  # it raises if the sums differ
        captures = record.get_captures()
        if any(capture.get("core:header_bytes") for capture in captures[1:]):
            raise FlowError("it has headers between its captures", "Save it without them.")
        data = resources.enter_context(open(record.data_file, "rb"))
        data.seek(record.data_offset)
        layout = options._replace(
            pcm=_pcm_name(field("core:datatype")), channels=record.num_channels
        )
        samples = pcm.read(OpenFile(data, origin.name, ".raw"), layout)

        def blocks() -> Iterator[Array]:
            for start, stop in streamed.spans(record.sample_count, record.num_channels):
                yield samples.read(stop - start)

        fs = adapter.valid_rate(field("core:sample_rate")) and float(field("core:sample_rate"))
        recording = streamed.Streamed(blocks(), fs, record.sample_count, origin.name)
        recording.taken = f"{counted(record.num_channels, 'channel')} of {field('core:datatype')}"
        recording.contents = [_described(capture) for capture in captures]
        if len(captures) > 1:
            recording.doubts = [f"its {len(captures)} captures are joined end to end"]
        recording.resources = resources.pop_all()
    return recording


def _described(capture: dict[str, Any]) -> str:
    frequency = capture.get("core:frequency")
    tuned = f", tuned to {frequency:.10g} Hz" if isinstance(frequency, int | float) else ""
    return f"capture from sample {capture.get('core:sample_start', 0)}{tuned}"


class SigmfWriter(Writer):
    """Writes the pair of files when either of them is named, or else the archive."""

    def __init__(self, target: OpenFile, tracks: Sequence[Track], options: FileOptions) -> None:
        super().__init__(target, tracks, options)
        self.sigmf = adapter.library("sigmf", _KIND)
        if tracks[0].shape:
            raise FlowError("SigMF holds samples, not frames", "Write .npy or .csv.")
        words = _WORDS.get(options.sample_format or "float32")
        if not words:
            raise FlowError(
                f"unknown sample format {brief(options.sample_format)}",
                f"Use one of {', '.join(_WORDS)}.",
            )
        self.words = words
        self.datatype = ""
        self.channels = 1
        self.samples: Writer | None = None
        self.stem = os.path.splitext(self.name)[0]
        # If `finish` does not close this stack, `close` unwinds it as after a failure.
        self.pending = contextlib.ExitStack()
        self.data = self.file
        if self.suffix == ".sigmf-meta":
            path = self.pending.enter_context(atomic.replacing(f"{self.stem}.sigmf-data"))
            self.data = self.pending.enter_context(path.open("wb"))
        elif self.suffix == ".sigmf":
            folder = Path(self.pending.enter_context(tempfile.TemporaryDirectory()))
            self.data = self.pending.enter_context((folder / "samples.sigmf-data").open("wb"))

    def write(self, pieces: Sequence[Array]) -> None:
        if self.samples is None:
            first = pieces[0]
            if first.ndim > 2:
                raise FlowError("SigMF holds samples, not frames", "Write .npy or .csv.")
            self.channels = first.shape[1] if first.ndim == 2 else 1
            self.datatype = f"{'c' if first.dtype.kind == 'c' else 'r'}{self.words}_le"
            layout = self.options._replace(pcm=_pcm_name(self.datatype))
            self.samples = pcm.PcmWriter(
                OpenFile(self.data, self.name, ".raw"), self.tracks, layout
            )
        self.samples.write(pieces)

    def finish(self) -> None:
        if self.samples is None or not self.data.tell():
            raise FlowError("there is no sample to write", "Run for longer.")
        self.samples.finish()
        facts = {
            "core:datatype": self.datatype,
            "core:sample_rate": float(self.tracks[0].fs),
            "core:num_channels": self.channels,
            "core:recorder": "flowdsp",
        }
        record = self.sigmf.SigMFFile(global_info=facts)
        record.add_capture(0)
        if self.suffix == ".sigmf":
            record.set_data_file(self.data.name)
            record.archive(name=os.path.basename(self.stem), fileobj=self.file)
        elif self.suffix == ".sigmf-meta":
            self.file.write(f"{record.dumps()}\n".encode())
            self.file.flush()
        else:
            atomic.write_text(f"{self.stem}.sigmf-meta", f"{record.dumps()}\n")
        self.pending.close()

    def close(self) -> None:
        unfinished = FlowError("the recording was not finished")
        self.pending.__exit__(FlowError, unfinished, None)
