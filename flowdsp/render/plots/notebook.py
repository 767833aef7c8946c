"""What Jupyter shows for a `Result`: its plot, and a player for each signal that is sound."""

from __future__ import annotations

import base64
import html
import io
import wave

import numpy as np

from flowdsp.engine.result import Result
from flowdsp.errors import FlowError
from flowdsp.render.plots import style
from flowdsp.render.plots.arrangement import views_of
from flowdsp.render.plots.run_figure import signal_figure
from flowdsp.render.plots.views import AUDIBLE, SignalView, is_stereo

# A notebook stores all that it shows, and every cell must stay quick.
MOST_SIGNALS, MOST_PLAYERS = 8, 4
MOST_PLOTTED_VALUES, MOST_PLAYED_VALUES = 2**22, 2**20
#: Anything shorter than this many seconds would only click.
_SHORTEST_SOUND = 0.1


def result_html(result: Result) -> str:
    """Return the plot and the players as HTML that needs no file and no network."""
    shown, notes = _beginning(result)
    try:
        views = views_of(shown, None, None, None)
        picture = style.rendered(signal_figure(views, None), "png", dpi=100)
    except FlowError as error:
        return _paragraph(f"This result has no plot: {error}")
    names = html.escape(", ".join(shown))
    parts = [f'<img alt="A plot of {names}" src="{_data_url("image/png", picture)}">']
    every = [each for view in views for each in (view, *view.companions)]
    parts += [_player(view) for view in list(filter(_is_sound, every))[:MOST_PLAYERS]]
    return "\n".join([*parts, *map(_paragraph, notes)])


def _beginning(result: Result) -> tuple[Result, list[str]]:
    """Return as much of a result as is quick to plot, and notes on what was left out."""
    shown = Result()
    shown.fs, shown.kind, shown.shape = result.fs, result.kind, result.shape
    shown.rate, shown.owed = result.rate, {}
    names = list(result)[:MOST_SIGNALS]
    # Every signal is cut by the same share, so that they all end at the same time.
    largest = max((np.size(result[name]) for name in names), default=0)
    share = min(MOST_PLOTTED_VALUES / max(largest, 1), 1)
    for name in names:
        samples = result[name]
        shown[name] = samples if share == 1 else samples[: max(int(share * len(samples)), 1)]
    notes = []
    if len(names) < len(result):
        notes.append(f"These are the first {len(names)} of {len(result)} signals.")
    if share < 1:
        notes.append(f"This is the first {100 * share:.2g} % of the run; fd.plot draws all of it.")
    return shown, notes


def _is_sound(view: SignalView) -> bool:
    is_wave = not view.shape and view.nature == "sampled" and view.samples.dtype.kind == "f"
    if not (is_stereo(view) or is_wave) or view.duration < _SHORTEST_SOUND:
        return False
    return AUDIBLE[0] <= view.fs <= AUDIBLE[1] and view.columns.shape[1] <= 2


def _player(view: SignalView) -> str:
    label = view.label
    samples = view.columns[: MOST_PLAYED_VALUES // view.columns.shape[1]].astype(float)
    if not np.isfinite(samples).all():
        return _paragraph(f"{label} holds NaN or infinity, so it has no player.")
    if len(samples) < len(view.samples):
        label += f", the first {len(samples) / view.fs:.3g} s"
    peak = abs(samples).max()
    if peak > 1:
        samples /= peak
        label += f", turned down by {20 * np.log10(peak):.1f} dB so that it does not clip"
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setnchannels(samples.shape[1])
        sound.setsampwidth(2)
        sound.setframerate(round(view.fs))
        sound.writeframes(np.round(32767 * samples).astype(np.int16).tobytes())
    source = _data_url("audio/wav", file.getvalue())
    return f'{_paragraph(label)}<audio controls src="{source}"></audio>'


def _paragraph(text: str) -> str:
    return f"<p>{html.escape(text)}</p>"


def _data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
