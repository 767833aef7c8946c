"""From ``audio:[DEVICE]`` to a device of PortAudio, and what that device can do."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from flowdsp.errors import FlowError, brief, counted

PREFIX = "audio:"
Direction = Literal["input", "output"]

_DIRECTIONS: tuple[Direction, ...] = ("input", "output")
_USUAL_RATES = (8000, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000)
#: Left to choose longer blocks, PortAudio takes much longer to get a PulseAudio stream steady.
_LONGEST_BLOCK = 256
_SEE_THE_LIST = "`flowdsp list --devices` shows them."
_CONNECT_ONE = "Connect one, and check that the sound server runs and that you may use it."


def is_card(path: str) -> bool:
    return path.startswith(PREFIX)


def check_colon(path: str, option: str) -> None:
    """Refuse ``audio`` without its colon after an option such as -i, unless it names a file."""
    if f"{path}:" == PREFIX and not os.path.isfile(path):
        raise FlowError(
            f"there is no file called '{path}'",
            f"For the sound card, add a colon: {option} {PREFIX}",
        )


def _sounddevice() -> Any:
    """Import sounddevice, which loads PortAudio and looks for the devices."""
    try:
        import sounddevice
    except ImportError:
        raise FlowError(
            "sound cards need the package sounddevice", "Run `pip install sounddevice`."
        ) from None
    except OSError as error:
        raise FlowError(
            f"sound cards need the PortAudio library ({error})",
            "Install it: `apt install libportaudio2` on Debian and Ubuntu, `dnf install portaudio` "
            "on Fedora, or `conda install portaudio`.",
        ) from None
    except Exception as error:  # the class of PortAudio's errors is lost with the failed import
        raise FlowError(f"PortAudio cannot start ({error})", "Start the sound server.") from None
    return sounddevice


@contextlib.contextmanager
def without_driver_messages() -> Iterator[None]:
    """Discard what C libraries write to stderr, as ALSA does at each false start of a stream."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            stderr = os.dup(2)
            stack.callback(os.close, stderr)
            stack.callback(os.dup2, stderr, 2)
            os.dup2(nowhere.fileno(), 2)
        yield


class Device(NamedTuple):
    """One direction of a sound card.

    Attributes:
        number: Its place in PortAudio's list.
        system: The sound system that offers it, such as ALSA or Core Audio.
        channels: The most that it has.
        fs: The rate that it prefers.
    """

    number: int
    name: str
    system: str
    direction: Direction
    channels: int
    fs: float

    def __str__(self) -> str:
        return f"{PREFIX}{self.number} ({self.name}, {self.system})"

    def check(self, fs: float, channels: int) -> None:
        """Refuse a rate or a number of channels that the device does not have."""
        is_input = self.direction == "input"
        if channels > self.channels:
            fix = "Mix the signal down, or choose another device."
            if is_input:
                fix = "Choose channels with --column; --column 0,0 makes stereo of one."
            has = counted(self.channels, f"{self.direction} channel")
            raise FlowError(f"{self} has {has}, and {channels} are needed", fix)
        refusal = self._refusal(fs, channels)
        if not refusal:
            return
        rates = [rate for rate in _USUAL_RATES if not self._refusal(rate, channels)]
        if not rates:
            raise self._unavailable(refusal)
        raise FlowError(
            f"{self} cannot {'record' if is_input else 'play'} at {fs:.10g} Hz",
            f"It takes {', '.join(map(str, rates))} Hz: give the graph such a rate, with --fs or "
            f"--set fs=, or put a resample block at its {self.direction}.",
        )

    def _refusal(self, fs: float, channels: int) -> str | None:
        library = _sounddevice()
        is_input = self.direction == "input"
        check = library.check_input_settings if is_input else library.check_output_settings
        try:
            check(device=self.number, channels=channels, dtype="float32", samplerate=fs)
        except library.PortAudioError as error:
            return str(error)
        return None

    def _unavailable(self, reason: object) -> FlowError:
        return FlowError(
            f"{self} cannot be opened ({reason})",
            f"Close any program that holds it, or choose another device: {_SEE_THE_LIST}",
        )

    @contextlib.contextmanager
    def streaming(
        self, fs: float, channels: int, latency: float, callback: Callable[..., None]
    ) -> Iterator[Any]:
        """Open and start a stream of float32 samples."""
        library = _sounddevice()
        kind = library.InputStream if self.direction == "input" else library.OutputStream
        with contextlib.ExitStack() as stack:
            try:
                stream = kind(
                    device=self.number,
                    samplerate=fs,
                    channels=channels,
                    dtype="float32",
                    latency=latency,
                    blocksize=min(_LONGEST_BLOCK, math.ceil(latency * fs / 4)),
                    callback=callback,
                )
                stack.callback(stream.close)
                stream.start()
            except library.PortAudioError as error:
                raise self._unavailable(error) from None
            yield stream


def _devices(direction: Direction) -> list[Device]:
    library = _sounddevice()
    found = []
    for number, info in enumerate(library.query_devices()):
        if channels := info[f"max_{direction}_channels"]:
            system = library.query_hostapis(info["hostapi"])["name"]
            fs = info["default_samplerate"]
            found.append(Device(number, info["name"], system, direction, channels, fs))
    return found


def _is_default(device: Device) -> bool:
    return bool(_sounddevice().default.device[_DIRECTIONS.index(device.direction)] == device.number)


def find(path: str, direction: Direction) -> Device:
    """Return the default device, or the one with this number, name or part of a name."""
    devices = _devices(direction)
    if not devices:
        raise FlowError(f"there is no sound card with an {direction}", _CONNECT_ONE)
    asked = path.removeprefix(PREFIX).strip()
    wanted = asked.casefold()
    if not asked:
        matches = [device for device in devices if _is_default(device)]
    elif asked.isdecimal():
        matches = [device for device in devices if str(device.number) == asked]
    else:
        matches = [device for device in devices if wanted == device.name.casefold()]
        matches = matches or [device for device in devices if wanted in device.name.casefold()]
    if len(matches) == 1:
        return matches[0]
    if matches:
        problem = f"several {direction} devices match {brief(asked)}"
    elif asked:
        problem = f"there is no {direction} device {brief(asked)}"
    else:
        problem = f"there is no default {direction} device"
    choices = ", ".join(map(str, matches or devices))
    raise FlowError(problem, f"Choose from {choices}; {_SEE_THE_LIST}")


def listing() -> list[str]:
    """Return the lines of `flowdsp list --devices`."""
    lines = []
    for direction in _DIRECTIONS:
        devices = _devices(direction)
        if devices:
            lines.append(f"{direction.capitalize()}s")
        width = max((len(str(device)) for device in devices), default=0)
        for device in devices:
            facts = f"{counted(device.channels, 'channel')}, {device.fs:.10g} Hz"
            mark = ", the default" if _is_default(device) else ""
            lines.append(f"  {device!s:{width}}  {facts}{mark}")
    return lines or [f"There is no sound card. {_CONNECT_ONE}"]
