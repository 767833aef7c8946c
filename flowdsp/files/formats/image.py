"""Pictures and short videos, through Pillow. A picture is one frame, with levels from 0 to 255."""

from __future__ import annotations

import contextlib
import logging
import struct
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from flowdsp import limits
from flowdsp.errors import FlowError, brief, located, suggest, warn
from flowdsp.files import atomic
from flowdsp.files.formats import base, image_sequences
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, Track, Writer

_READABLE = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
#: What Pillow raises for a damaged file.
_FAULTS = (OSError, SyntaxError, ValueError, EOFError, LookupError, TypeError, struct.error)
_PLANES = {"red": 0, "green": 1, "blue": 2, "0": 0, "1": 1, "2": 2}
#: The planes that each value of --column stands for; "" is whatever the picture has.
_COLUMNS = {"gray": "gray", "grey": "gray", "rgb": "rgb", "all": ""} | {k: k for k in _PLANES}
#: The EXIF tag, and its values that ask for a turn or a flip.
_ORIENTATION = 0x0112
_NOT_UPRIGHT = range(2, 9)
#: Where a PNG's header gives its bits a sample.
_PNG_DEPTH_OFFSET = 24
#: The weights of red, green and blue in grey, in thousandths (ITU-R BT.601).
_LUMA_WEIGHTS = np.array([299, 587, 114])
#: A picture with more pixels than this gets a note on memory.
_LARGE = 4_000_000


def _too_large() -> FlowError:
    return FlowError(
        f"it has more than {limits.PICTURE_PIXELS} pixels", "Scale it down, or crop it."
    )


@contextlib.contextmanager
def _decoding() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except FlowError:
        raise
    except Image.DecompressionBombError:
        raise _too_large() from None
    except UnidentifiedImageError:
        raise FlowError("this is not a picture that can be read", "Save it as PNG.") from None
    except _FAULTS as error:
        problem = f"the picture is damaged or cut short: {brief(str(error))}"
        raise FlowError(problem, "Save or copy it again.") from None


class _StoredFrames(Recording):
    """Frames that are held as they are stored, and become doubles as they are read."""

    pictorial = True

    def __init__(self) -> None:
        self.fs = None
        self.frames: list[Array] = []
        self.notes: list[str] = []

    def note(self, text: str) -> None:
        """Tell the user of a conversion once, however many frames it applies to."""
        if text not in self.notes:
            self.notes.append(text)

    def load(self, file: BinaryIO) -> list[float]:
        """Add the frames of a file, and return for how many milliseconds each is shown."""
        durations = []
        has_16_bits = file.read(_PNG_DEPTH_OFFSET + 1)[_PNG_DEPTH_OFFSET:] == bytes([16])
        with _decoding():
            Image.open(file, formats=_READABLE).verify()
            image = Image.open(file, formats=_READABLE)
            if has_16_bits and image.format == "PNG" and not image.mode.startswith("I"):
                self.note("of its 16 bits a plane the top 8 are read")
            # The further pictures in a camera's JPEG are previews, as is an animation's default.
            count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
            first = 1 if image.info.get("default_image") else 0
            for k in range(first, count):
                image.seek(k)
                if image.width * image.height > limits.PICTURE_PIXELS:
                    raise _too_large()
                base.check_loadable(3 * image.width * image.height * (len(self.frames) + count - k))
                self.add(self.pixels(image))
                durations.append(image.info.get("duration", 0))
        return durations

    def add(self, frame: Array) -> None:
        if self.frames and frame.shape[:2] != self.frames[0].shape[:2]:
            own, first = (" x ".join(map(str, f.shape[:2])) for f in (frame, self.frames[0]))
            raise FlowError(
                f"a frame of {own} pixels follows one of {first}", "Give frames of one size."
            )
        self.frames.append(frame)

    def pixels(self, image: Image.Image) -> Array:
        if image.getexif().get(_ORIENTATION) in _NOT_UPRIGHT:
            self.note("turned upright, as its EXIF tag says")
            image = ImageOps.exif_transpose(image) or image
        if image.mode.startswith("I;16") or (image.mode, image.format) == ("I", "PPM"):
            self.note("its 16-bit levels are divided by 257")
            return np.asarray(np.asarray(image) / 257)
        if image.mode in ("I", "F"):
            self.note("its 32-bit levels are not scaled")
            return np.asarray(image)
        if image.mode == "CMYK":
            self.note("CMYK is converted without its colour profile")
        rgba = np.asarray(image.convert("RGBA"))
        rgb, alpha = rgba[..., :3], rgba[..., 3:].astype(np.uint16)
        if alpha.min() < 255:
            self.note("transparent parts are laid over white")
            rgb = 255 - ((255 - rgb) * alpha + 127) // 255
        is_grey = (rgb == rgb[..., :1]).all()
        return np.array(rgb[..., 0] if is_grey else rgb, np.uint8)

    def take_rate(self, durations: list[float]) -> None:
        """Take the rate from an animation, in which a frame may stand for several equal ones."""
        if len(durations) < 2 or min(durations) <= 0:
            return
        repeats = [round(duration / min(durations)) for duration in durations]
        base.check_loadable(sum(repeats) * max(frame.size for frame in self.frames))
        self.fs = 1000 * sum(repeats) / sum(durations)
        if len(set(durations)) > 1:
            self.note("frames that are shown for longer are repeated")
        repeated = []
        for frame, count in zip(self.frames, repeats, strict=True):
            repeated += [frame] * count
        self.frames = repeated

    def choose_planes(self, options: FileOptions) -> Recording:
        """Settle which planes are given, once all frames are loaded."""
        colour = any(frame.ndim == 3 for frame in self.frames)
        asked = "all" if options.column is None else str(options.column).lower()
        if asked not in _COLUMNS:
            raise FlowError(f"a picture has no plane {brief(asked)}", suggest(asked, _COLUMNS))
        self.planes = _COLUMNS[asked] or ("rgb" if colour else "gray")
        if options.gray and options.column is None and colour:
            self.planes = "gray"
            self.note("taken as grey (--column rgb runs each colour by itself)")
        self.colour = self.planes == "rgb" or options.frame_axes == 3
        if self.colour and not colour:
            self.note("taken as R = G = B")
        self.size = self.frames[0].shape[:2]
        self.taken = f"{self.size[0]} x {self.size[1]} pixels in {'colour' if colour else 'grey'}"
        if self.size[0] * self.size[1] > _LARGE:
            self.note("a run may take 1 GB of memory for each million pixels")
        self.length = len(self.frames)
        self.doubts = self.notes
        return self

    def read(self, count: int) -> Array:
        frames, self.frames = self.frames[:count], self.frames[count:]
        piece = np.empty((len(frames), *self.size, 3 if self.colour else 1))
        for into, frame in zip(piece, frames, strict=True):
            if frame.ndim == 3 and self.planes == "gray":
                frame = (frame @ _LUMA_WEIGHTS + 500) // 1000
            elif frame.ndim == 3 and self.planes in _PLANES:
                frame = frame[..., _PLANES[self.planes]]
            into[:] = frame.reshape(*self.size, -1)
        return piece if self.colour else piece[..., 0]


def read(origin: OpenFile, options: FileOptions) -> Recording:
    pictures = _StoredFrames()
    durations = pictures.load(origin.file)
    pictures.take_rate(durations)
    return pictures.choose_planes(options)


def read_series(paths: Sequence[str], options: FileOptions) -> Recording:
    """Return the pictures of several files as one video."""
    pictures = _StoredFrames()
    for path in paths:
        with located(None, path), open(path, "rb") as file:
            pictures.load(file)
    return pictures.choose_planes(options)


class ImageWriter(Writer):
    """Writes 8-bit pictures: one, an animation, or a file for each frame if the name has a %d."""

    def __init__(self, target: OpenFile, tracks: Sequence[Track], options: FileOptions) -> None:
        super().__init__(target, tracks, options)
        self.format = Image.registered_extensions()[self.suffix]
        self.images: list[Image.Image] = []
        self.clipped = 0
        self.low, self.high = np.inf, -np.inf
        self.all_integers = True

    def expect(self, values: int) -> None:
        base.check_loadable(values)

    def write(self, pieces: Sequence[Array]) -> None:
        piece, track = pieces[0], self.tracks[0]
        if len(track.shape) < 2 or piece.shape[3:] not in ((), (1,), (3,)) or piece.ndim < 3:
            raise FlowError(
                f"'{track.name}' is no picture: its samples have the shape {piece.shape[1:]}",
                "A picture is rows x columns, or rows x columns x 3. Write .npy, or use --plot.",
            )
        if np.iscomplexobj(piece) or not np.isfinite(piece).all():
            raise FlowError(
                "a picture cannot hold complex numbers, NaN or infinity", "Take abs, or write .npy."
            )
        ends = track.show.get("range", (0, 255))
        if len(ends) != 2 or np.iscomplexobj(ends) or ends[0] >= ends[1]:
            raise FlowError(
                f"the range of '{track.name}' does not rise", "Write it as [low, high]."
            )
        for frame in piece:
            levels = (frame - float(ends[0])) * (255 / (ends[1] - ends[0]))
            rounded = np.floor(levels + 0.5)
            self.clipped += int(np.count_nonzero((rounded < 0) | (rounded > 255)))
            self.low, self.high = min(self.low, levels.min()), max(self.high, levels.max())
            self.all_integers &= np.array_equal(levels, rounded)
            pixels = np.clip(rounded, 0, 255).astype(np.uint8)
            self.images.append(
                Image.fromarray(pixels[..., 0] if frame.shape[2:] == (1,) else pixels)
            )
            base.check_loadable(frame.size * len(self.images))

    def finish(self) -> None:
        if not self.images:
            raise FlowError(
                "there is no frame to write",
                "Run for longer; a system that compares frames needs two.",
            )
        try:
            self.save()
        except (ValueError, struct.error) as error:
            raise FlowError(f"{self.format} cannot hold it: {error}", "Write PNG files.") from None
        span = f"the levels run from {self.low:.4g} to {self.high:.4g}, and 255 is white"
        if self.clipped:
            warn(f"{self.name}: {self.clipped} values clipped; {span}. level_adjust fits them.")
        elif self.high <= 1 and not self.all_integers:
            warn(f"{self.name} is black: {span}. Multiply intensities by 255.")

    def save(self) -> None:
        settings: dict[str, Any] = {"quality": 95, "lossless": True}
        if image_sequences.is_numbered(self.name):
            self.save_each(settings)
            return
        if len(self.images) > 1:
            settings |= self.animation()
        self.images[0].save(self.file, self.format, **settings)

    def save_each(self, settings: dict[str, Any]) -> None:
        names = [image_sequences.numbered(self.name, k) for k in range(len(self.images))]
        with atomic.replacing_together() as temporary_for:
            for name, image in zip(names, self.images, strict=True):
                image.save(temporary_for(name), self.format, **settings)
        older = [each for each in image_sequences.members(self.name) if each not in names]
        if older:
            warn(f"{len(older)} older files also match {self.name}, such as {older[0]}")

    def animation(self) -> dict[str, Any]:
        """Return Pillow's settings for saving the frames as one animation."""
        each = f"{self.name[: -len(self.suffix)]}_%03d{self.suffix}"
        if self.format not in ("GIF", "PNG"):
            raise FlowError(
                f"the file holds one picture, not {len(self.images)} frames",
                f"Write .gif or .png, or a file for each frame with the name {each}.",
            )
        fs = self.tracks[0].fs
        tick = 10 if self.format == "GIF" else 1  # the unit of a frame's duration, in ms
        duration = int(np.clip(round(1000 / fs / tick) * tick, 2 * tick, 60_000))
        note = logging.getLogger("flowdsp").warning
        if self.format == "PNG":
            note(
                "%s: an animation of %d frames; %s gives a file each",
                self.name,
                len(self.images),
                each,
            )
        if abs(duration * fs / 1000 - 1) > 0.01:
            note("%s plays %.4g frames a second, not %.4g", self.name, 1000 / duration, fs)
        return {"save_all": True, "append_images": self.images[1:], "duration": duration, "loop": 0}
