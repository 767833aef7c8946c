"""From a pattern such as frame_%03d.png or *.png to the picture files that make one video."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable

from flowdsp.files.formats.base import Array

SUFFIXES = ".png .gif .jpg .jpeg .bmp .tif .tiff .webp .pgm .ppm"
_NUMBER = re.compile(r"%(0\d)?d")


class PictureFiles(str):
    """The picture files of one video. It stands in for a path; its text is for messages."""

    paths: list[str]

    @classmethod
    def of(cls, paths: Iterable[str | os.PathLike[str]]) -> PictureFiles:
        listed = expanded(paths)
        made = cls(", ".join(listed) if len(listed) < 3 else f"{listed[0]} ... {listed[-1]}")
        made.paths = listed
        return made


def is_picture(path: object) -> bool:
    """Return whether a path ends as the name of a picture file does."""
    named = isinstance(path, str | os.PathLike)
    return named and os.path.splitext(str(path))[1].lower() in SUFFIXES.split()


def is_numbered(path: str) -> bool:
    """Return whether a picture file's name has a place for the frame's number, such as %03d."""
    return is_picture(path) and bool(_NUMBER.search(os.path.basename(path)))


def numbered(path: str, number: int) -> str:
    folder, name = os.path.split(path)
    return os.path.join(folder, _NUMBER.sub(lambda found: found[0] % number, name))


def members(path: str | os.PathLike[str]) -> list[str]:
    """Return the files that a pattern with *, ? or %d stands for, with 9 before 10; or none."""
    if isinstance(path, PictureFiles):
        return path.paths
    text = os.fspath(path)
    if not is_picture(text) or "\0" in text or os.path.exists(text):
        return []
    folder, name = os.path.split(text)
    if is_numbered(text):
        before, _, after = _NUMBER.split(name, maxsplit=1)
        form = re.compile(rf"{re.escape(before)}\d+{re.escape(after)}")
        every = glob.glob(os.path.join(glob.escape(folder), "*"))
        found = [each for each in every if form.fullmatch(os.path.basename(each))]
    else:
        found = glob.glob(text)
    return sorted(found, key=lambda each: re.sub(r"\d+", lambda n: n[0].zfill(32), each))


def expanded(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Return the paths, with each pattern replaced by the files that it matches."""
    files = []
    for path in paths:
        files += members(path) or [os.fspath(path)]
    return files


def as_video(array: Array) -> Array:
    """Put the axis of time before a lone picture: a matrix, or rows x columns x 3."""
    return array[None] if array.ndim == 2 or array.shape[2:] == (3,) else array
