"""HDF5 files, and MAT files of version 7.3, through `h5py`: from their datasets to a signal."""

from __future__ import annotations

import contextlib
import copy
import math
from typing import Any

import numpy as np

from flowdsp.files.formats import adapter, base, variables
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording


def read(origin: OpenFile, options: FileOptions) -> Recording:
    matlab = origin.file.read(6) == b"MATLAB"
    origin.file.seek(0)
    kind = "MAT 7.3" if matlab else "HDF5"
    fix = "save it again, perhaps with -v7" if matlab else "copy or export it again"
    h5py = adapter.library("h5py", kind, "A file saved with -v7 does not." if matlab else "")
    found: dict[str, variables.Variable] = {}
    units: dict[str, str] = {}

    def add(path: str, item: Any) -> None:
        if matlab and path.startswith("#"):  # the insides of cell arrays and objects
            return
        name = path.replace("/", ".") if matlab else path
        if isinstance(item, h5py.Dataset):
            found.update(_datasets(name, item, kind, matlab))
            units[name] = _unit(item)
        # A rate among the attributes counts as a variable inside the group or the dataset.
        for key in item.attrs:
            if variables.RATE.fullmatch(key) or variables.PERIOD.fullmatch(key):
                value = np.ravel(item.attrs[key])
                if value.size == 1 and (number := adapter.valid_rate(value[0])):
                    # NWB keeps the rate on a single number beside the signal, starting_time.
                    is_signal = name in found and found[name].size > 1
                    own_rate = is_signal and variables.RATE.fullmatch(key)
                    found[f"{name}_fs" if own_rate else f"{name}/{key}"] = np.array([number])

    with contextlib.ExitStack() as resources:
        with adapter.damage_reported(kind, fix):
            file = resources.enter_context(h5py.File(origin.file, "r"))
            add("", file)
            file.visititems(add)
        recording = variables.choose(found, origin.name, options, any_way_round=True, units=units)
        recording.resources = resources.pop_all()
    return recording


def _unit(dataset: Any) -> str:
    """Return the unit among a dataset's attributes, or an empty string."""
    for key in dataset.attrs:
        if key.lower() in ("unit", "units"):
            for value in np.ravel(dataset.attrs[key]):
                return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return ""


def _datasets(name: str, dataset: Any, kind: str, matlab: bool) -> dict[str, _Dataset]:
    """Return the arrays of numbers in a dataset: itself, or each field of a table."""
    if not dataset.size or dataset.external:  # an external one would open other files
        return {}
    if dataset.attrs.get("MATLAB_class") in (b"char", b"string") or "MATLAB_empty" in dataset.attrs:
        return {}
    fields = dataset.dtype.names
    if fields == ("real", "imag") or dataset.dtype.kind in "biufc":
        return {name: _Dataset(dataset, None, kind, matlab)}
    numeric = [field for field in fields or () if dataset.dtype[field].kind in "biufc"]
    return {f"{name}.{field}": _Dataset(dataset, field, kind, matlab) for field in numeric}


class _Dataset:
    """A dataset, or one field of it, that is read from the disk a range of rows at a time.

    Attributes:
        axes: The dataset's axes in the order in which they are shown, without those of length 1.
    """

    def __init__(self, dataset: Any, field: str | None, kind: str, matlab: bool) -> None:
        self.dataset = dataset
        self.field = field
        self.kind = kind
        self.axes = [axis for axis, length in enumerate(dataset.shape) if length > 1]
        if matlab:  # MATLAB stores its axes last first
            self.axes.reverse()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.dataset.shape[axis] for axis in self.axes) or (1,)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def transpose(self) -> _Dataset:
        turned = copy.copy(self)
        turned.axes = self.axes[::-1]
        return turned

    def __getitem__(self, rows: slice, /) -> Array:
        base.check_loadable(len(range(len(self))[rows]) * math.prod(self.shape[1:]))
        index: list[int | slice] = [0] * self.dataset.ndim
        for axis in self.axes:
            index[axis] = rows if axis == self.axes[0] else slice(None)
        with adapter.damage_reported(self.kind):
            block = np.atleast_1d(self.dataset[tuple(index)])
            if self.field:
                block = block[self.field]
            elif block.dtype.names:
                block = block["real"] + 1j * block["imag"]
            # By the convention of netCDF, attributes mark missing samples and scale the counts.
            attributes = self.dataset.attrs
            missing = np.isin(block, attributes.get("_FillValue", []))
            block = block.astype(np.complex128 if block.dtype.kind == "c" else np.float64)
            block[missing] = np.nan
            block *= np.ravel(attributes.get("scale_factor", 1))[0]
            block += np.ravel(attributes.get("add_offset", 0))[0]
        return block if self.axes == sorted(self.axes) else block.T
