"""Files of named arrays: MATLAB's .mat and NumPy's .npz."""

from __future__ import annotations

import math
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, OutOfMemoryError, brief
from flowdsp.files.formats import base, npy, variables
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, WholeWriter
from flowdsp.files.text import read_limited

_SCIPY_HEADER = re.compile(rb"MATLAB 5\.0 MAT-file Platform: (posix|nt),")
#: A matrix with over this many times as many columns as rows is not taken for a run of frames.
_LONG_ROW_RATIO = 64
#: Reads a MAT file from stdin. A damaged one can crash SciPy's reader, so it gets a process.
_LOAD_MAT = """
import io, math, pickle, sys
from scipy.io import loadmat, whosmat
file = io.BytesIO(sys.stdin.buffer.read())
if sum(math.prod(shape) for _, shape, _ in whosmat(file)) > int(sys.argv[1]):
    sys.exit(f"it holds more than {sys.argv[1]} values")
pickle.dump(loadmat(file, simplify_cells=True), sys.stdout.buffer)
"""


def read_mat(origin: OpenFile, options: FileOptions) -> Recording:
    data = read_limited(origin.file, 8 * limits.LOADED_VALUES, "Save the signal as WAV.")

    def load() -> Mapping[str, Any]:
        command = [sys.executable, "-P", "-c", _LOAD_MAT, str(limits.LOADED_VALUES)]
        done = subprocess.run(command, input=data, capture_output=True)
        if done.returncode:
            told = done.stderr.decode(errors="replace").splitlines()
            raise ValueError(told[-1] if told else "it is damaged")
        found: Mapping[str, Any] = pickle.loads(done.stdout)
        return found

    arrays = _arrays(load, "a MAT")
    any_way_round = not _holds_written_frames(data, arrays)
    return variables.choose(arrays, origin.name, options, any_way_round)


def _holds_written_frames(data: bytes, arrays: Mapping[str, Array]) -> bool:
    """Whether a file looks like frames from the release 963b3a5, which wrote no `time_first`.

    It wrote through SciPy, always with a rate. So do people who keep channels in rows, but their
    rows are few and very long.
    """
    has_rate = any(name == "fs" or name.endswith("_fs") for name in arrays)
    shapes = [array.shape for array in arrays.values() if array.ndim == 2]
    long_rows = any(columns > _LONG_ROW_RATIO * rows for rows, columns in shapes)
    return bool(_SCIPY_HEADER.match(data)) and has_rate and not long_rows


def read_npz(origin: OpenFile, options: FileOptions) -> Recording:
    def load() -> Mapping[str, Any]:
        with zipfile.ZipFile(origin.file) as archive:
            base.check_loadable(sum(_values_in(archive, entry) for entry in archive.infolist()))
        origin.file.seek(0)
        return dict(np.load(origin.file, allow_pickle=False))

    return variables.choose(_arrays(load, "an NPZ"), origin.name, options, any_way_round=False)


def _values_in(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> float:
    """Return how many values an entry unpacks to. Long ones, such as text, count by their bytes."""
    count = 0
    if entry.filename.endswith(".npy"):
        with archive.open(entry) as file:
            shape, _, _ = npy.read_header(file)
        count = math.prod(shape)
    return max(count, entry.file_size // 16)


def _widened(array: Array) -> Array:
    """Return an array as float64 or complex128, unless that would round its integers."""
    if array.dtype.kind in "iu" and max(int(array.max()), -int(array.min())) > 2**53:
        return array
    return array.astype(np.result_type(array, np.float64))


def _arrays(load: Callable[[], Mapping[str, Any]], kind: str) -> dict[str, Array]:
    """Return the numeric variables; the field of a struct is called ``struct.field``."""
    try:
        with warnings.catch_warnings(action="ignore"):
            waiting = list(load().items())
    except FlowError:
        raise
    except MemoryError:
        raise OutOfMemoryError(fix="Save the signal as NPY or WAV, which are streamed.") from None
    except Exception as error:  # a damaged file makes these loaders raise almost anything
        problem = f"this is not {kind} file that can be read: {brief(str(error))}"
        raise FlowError(problem, "Save it again, with arrays of numbers only.") from None
    found = {}
    for name, item in waiting:  # the list grows as structs are opened
        if isinstance(item, dict):
            waiting += [(f"{name}.{field}", inner) for field, inner in item.items()]
        elif isinstance(item, np.ndarray | np.number | int | float | complex):
            array = np.atleast_1d(item)
            if array.dtype.kind in "biufc" and array.size:
                found[name] = _widened(array)
    return found


class NpzWriter(WholeWriter):
    """Writes each signal under its name, and the rate as `fs`, or each one's as `NAME_fs`."""

    several = True

    def variables(self, signals: list[Array]) -> dict[str, Any]:
        # A MATLAB name begins with a letter, and has at most 63 characters with its "_fs".
        names = [re.sub(r"^(?=[^A-Za-z])", "x", track.name) for track in self.tracks]
        names = [re.sub(r"[^A-Za-z0-9]", "_", name)[:60] for name in names]
        rates = {f"{n}_fs": float(track.fs) for n, track in zip(names, self.tracks, strict=True)}
        if len(set(rates.values())) == 1:
            rates = {"fs": float(self.tracks[0].fs)}
        saved = dict(zip(names, signals, strict=True)) | rates
        if len(saved) < len(names) + len(rates):
            raise FlowError("two variables would have one name", "Write them to separate files.")
        return saved

    def save(self, signals: list[Array]) -> None:
        with zipfile.ZipFile(self.file, "w") as archive:
            for name, array in self.variables(signals).items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                    np.save(entry, array)


class MatWriter(NpzWriter):
    def save(self, signals: list[Array]) -> None:
        from scipy.io import savemat

        if max(signal.nbytes for signal in signals) >= 2**31:
            raise FlowError("a variable in a MAT file holds 2 GiB at most", "Write .npy.")
        saved = self.variables(signals)
        if any(variables.looks_transposed(signal.shape) for signal in signals):
            saved.setdefault(variables.TIME_FIRST, 1.0)
        savemat(self.file, saved, oned_as="column")
