"""What the page may ask for. A message can name only these functions, and holds only data."""

from __future__ import annotations

import asyncio
import inspect
import json
import re
from collections.abc import Awaitable, Callable
from typing import Any

from flowdsp.editor import bounds, edits
from flowdsp.editor.document import ChangedOnDisk, graph_files
from flowdsp.editor.drawings import Draughtsman, Librarian
from flowdsp.editor.playback import LoopPlayer
from flowdsp.editor.session import EditorSession
from flowdsp.errors import FlowError, brief
from flowdsp.files.graph_reader import SUFFIXES

_MOST_PLOTTED = 8
#: The functions of `edits` that the page may call. Each returns a text, perhaps with a result.
_EDITS = frozenset(
    "add_block add_input add_output connect connect_output disconnect insert_on_wire delete rename "
    "set_block_key set_param remove_param set_graph_key set_control pin unpin "
    "paste group ungroup".split()
)
#: Among the arguments of an edit, this stands for the name that the one before has made.
_MADE = {"made": True}


def _edited(text: str, steps: list[Any], within: list[str]) -> tuple[str, Any]:
    made = None
    for name, arguments, *named in steps:
        if name not in _EDITS:
            raise FlowError(f"there is no edit called {brief(name)}")
        arguments = [made if each == _MADE else each for each in arguments]
        result = getattr(edits, name)(text, *arguments, **dict(*named), within=within)
        text, made = (result, made) if isinstance(result, str) else result
    return text, made


async def _edit(session: EditorSession, steps: list[Any], within: list[str]) -> Any:
    """Make some edits as one step of the history, and return the name of what they have made."""
    before = session.document.text
    text, made = await asyncio.to_thread(_edited, before, steps, within)
    if session.document.text != before:
        raise FlowError("the file changed on disk just then", "Try again.")
    session.document.change(text)
    for name, arguments, *_ in steps:
        if name == "rename" and not within:
            session.rename_feed(*arguments)
    session.changed()
    return made


def _slide(session: EditorSession, name: str, value: float, drag: str) -> None:
    if not isinstance(value, int | float):
        raise FlowError(f"{brief(value)} is not a number")
    session.document.change(edits.set_param(session.document.text, name, value), f"slide {drag}")
    # An alias elsewhere may follow the value, which only reading the text again would show.
    has_anchor = re.search(r"&\S", session.document.text)
    session.changed(slid=None if has_anchor else {name: value})


def _type(session: EditorSession, text: str, seen: int, burst: str) -> None:
    """Take the text pane's text. If it was typed over an older file, the user must choose."""
    session.document.type(text, f"type {burst}")
    if seen < session.loaded_revision:
        session.document.conflict = True
        session.loaded_revision = 0
    session.changed(typed=True)


def _copy(session: EditorSession, names: list[str], within: list[str]) -> str:
    return edits.copy(session.document.text, names, within=within)


def _undo(session: EditorSession) -> None:
    session.document.history.undo()
    session.changed()


def _redo(session: EditorSession) -> None:
    session.document.history.redo()
    session.changed()


def _save(session: EditorSession, name: str | None = None, overwrite: bool = False) -> str | None:
    """Save, or return what the user must agree to first."""
    try:
        session.document.save(name, overwrite is True)
    except ChangedOnDisk as question:
        return question.problem
    session.changed()
    return None


def _resolve(session: EditorSession, mine: bool) -> None:
    session.document.resolve(mine)
    session.changed()


def _discard(session: EditorSession) -> None:
    session.document.discard()
    session.changed()


def _open(session: EditorSession, kind: str, name: str = "") -> None:
    if kind == "file" and name.lower().endswith(SUFFIXES):
        session.open_file(name)
    elif kind == "library":
        session.open_library(name)
    elif kind == "equations":
        session.open_equations(name)
    elif kind == "empty":
        session.open_empty()
    else:
        raise FlowError(f"{brief(name)} is not a graph file")


def _look(session: EditorSession, path: list[str], signals: list[str], panel: str) -> None:
    session.look(map(str, path), map(str, signals[:_MOST_PLOTTED]), str(panel))


def _feed(session: EditorSession, name: str, test: str | None) -> None:
    session.feed(name, test=test)


def _files(session: EditorSession) -> Any:
    return graph_files(session.folder)


def _gallery(session: EditorSession) -> Awaitable[Any]:
    return session.librarian.call(Librarian.gallery)


def _thumbnail(session: EditorSession, name: str) -> Awaitable[Any]:
    return session.librarian.call(Librarian.thumbnail, name)


def _palette(session: EditorSession) -> Awaitable[Any]:
    return session.librarian.call(Librarian.palette, session.folder, session.document.text)


def _pin_at(session: EditorSession, x: float, y: float) -> Awaitable[Any]:
    return session.drawer.call(Draughtsman.pin_at, x, y)


def _value_places(session: EditorSession) -> Awaitable[Any]:
    return session.drawer.call(Draughtsman.value_places)


async def _tidy(session: EditorSession) -> None:
    await session.drawer.call(Draughtsman.forget_places)
    session.changed()


def _sound(session: EditorSession, signal: str, from_start: bool) -> Awaitable[Any]:
    return session.player.call(LoopPlayer.piece, session.setup, signal, from_start)


#: These are carried out in the order in which they come.
_IN_ORDER = (
    _edit,
    _slide,
    _type,
    _copy,
    _undo,
    _redo,
    _save,
    _resolve,
    _discard,
    _open,
    _look,
    _feed,
    _files,
)
#: These change nothing and may take a while, so other messages pass them.
_ASIDE = (_gallery, _thumbnail, _palette, _pin_at, _value_places, _tidy, _sound)
_COMMANDS: dict[str, Any] = {each.__name__[1:]: each for each in (*_IN_ORDER, *_ASIDE)}


async def obey(session: EditorSession, message: str) -> None:
    """Carry out a message, ``[number, command, arguments]``, and reply under its number."""
    if len(message) > bounds.MESSAGE_BYTES:  # older versions of uvicorn leave this check to us
        session.send("trouble", text="The server got a message that is too long.")
        return
    try:
        number, name, arguments = json.loads(message)
        command = _COMMANDS[name]
    except (ValueError, TypeError, KeyError, RecursionError):
        session.send("trouble", text="The server got a message that it does not know.")
        return
    if command in _ASIDE:
        session.in_background(_reply(session, number, command, arguments))
    else:
        await _reply(session, number, command, arguments)


async def _reply(
    session: EditorSession, number: Any, command: Callable[..., Any], arguments: Any
) -> None:
    try:
        value = command(session, **arguments)
        if inspect.isawaitable(value):
            value = await value
        session.send("reply", number=number, value=value)
    except FlowError as error:
        error.origin = None
        session.send("reply", number=number, error=str(error))
    except Exception as error:  # whatever a message holds, the document must stay open
        session.send("reply", number=number, error=f"{type(error).__name__}: {error}")
