"""Write python-reference.md from the docstrings of all that flowdsp exports."""

import dataclasses
import functools
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import flowdsp as fd

PAGE = Path(__file__).with_name("python-reference.md")
INTRODUCTION = """\
# Python reference

This page lists every public function and class, after `import flowdsp as fd`. For examples, start
with [Use flowdsp from Python](using-python.md). `make docs` writes the page from the docstrings,
so `help(fd.simulate)` shows the same text.
"""
#: Members that other parts of flowdsp call, and that a user has no need of.
INNER_MEMBERS = {
    "AnalogSystem": "state_space stepper",
    "Design": "at of with_poles",
    "Graph": "bind check_params check_signals copy_named fingerprint insert is_used nested_graphs "
    "painter ref resolved set_output spec unusual_wires upstream wires wires_from",
    "Mask": "read",
    "Specification": "read",
}
#: Classes that only flowdsp makes, so the arguments of their constructors are left out.
ONLY_RETURNED = {"Design", "FlowError", "LinearSystem", "Result", "Signal", "FlowWarning"}
#: Classes that functions return, but that are described elsewhere or have nothing to look up.
UNLISTED = {"Block", "Value", "Coefficients", "Spec"}

SECTION = re.compile(r"^(Args|Attributes):\n((?: +.*\n?)+)", re.MULTILINE)
ITEM = re.compile(r"^(\w[\w, ]*): (.*(?:\n +.*)*)", re.MULTILINE)
CODE = re.compile(r"(``.+?``|`[^`]+`)", re.DOTALL)
PROPERTIES = (property, functools.cached_property)


class Entry(NamedTuple):
    """A function, class, method or property, under the name that the page gives it."""

    name: str
    thing: Any

    @property
    def docstring(self) -> str:
        text = inspect.getdoc(self.thing) or ""
        # A record without a docstring is given its own signature as one.
        return "" if text.startswith(self.name.rpartition(".")[2] + "(") else text

    @property
    def is_record(self) -> bool:
        return dataclasses.is_dataclass(self.thing) or hasattr(self.thing, "_fields")

    @property
    def parameters(self) -> list[inspect.Parameter] | None:
        """Its arguments, or a record's fields; None if a user does not call it."""
        if isinstance(self.thing, PROPERTIES):
            return None
        if inspect.isclass(self.thing) and not self.is_record:
            is_exported = "." in self.name
            if self.thing.__name__ in ONLY_RETURNED or not is_exported:
                return None
        every = inspect.signature(self.thing).parameters.values()
        return [each for each in every if each.name != "self" and not each.name.startswith("_")]

    def undescribed(self) -> list[str]:
        """Return the parameters that the docstring neither lists nor explains in its text."""
        listed = [
            names
            for _, section in SECTION.findall(self.docstring)
            for names, _ in ITEM.findall(textwrap.dedent(section))
        ]
        quoted = re.findall(r"(?<!`)`(\w+)`(?!`)", self.docstring)
        described = re.findall(r"\w+", " ".join(listed + quoted))
        return [each.name for each in self.parameters or () if each.name not in described]


def modules() -> list[ModuleType]:
    """Return flowdsp, and each public module followed by those inside it."""
    found = [fd]
    for module in found:
        exported = (getattr(module, name) for name in module.__all__)
        found += [each for each in exported if isinstance(each, ModuleType)]
    return sorted(found, key=lambda module: module.__name__)


def short_name(module: ModuleType) -> str:
    return module.__name__.replace("flowdsp", "fd", 1)


def members(entry: Entry) -> Iterator[Entry]:
    """Yield the public methods and properties of a class, with those that it inherits."""
    if not inspect.isclass(entry.thing):
        return
    owner = entry.thing.__name__
    bases = [base for base in entry.thing.__mro__ if base.__module__.startswith("flowdsp")]
    if "." not in entry.name:
        # A class that is only returned inherits from one that the page has already.
        bases = bases[:1]
    for name in sorted({name for base in bases for name in vars(base)}):
        if name.startswith("_") or name in INNER_MEMBERS.get(owner, "").split():
            continue
        member = getattr(entry.thing, name)
        if isinstance(member, PROPERTIES) or inspect.isroutine(member):
            yield Entry(f"{owner}.{name}", member)


def returned_classes(entry: Entry) -> Iterator[type]:
    """Yield flowdsp's own classes that a function, or the members of a class, return."""
    for each in (entry, *members(entry)):
        function = getattr(each.thing, "fget", getattr(each.thing, "func", each.thing))
        if not inspect.isroutine(function):
            continue
        function = inspect.unwrap(function)
        for word in re.findall(r"\w+", str(function.__annotations__.get("return"))):
            found = function.__globals__.get(word)
            is_ours = inspect.isclass(found) and found.__module__.startswith("flowdsp")
            if is_ours and word not in UNLISTED:
                yield found


def chapters() -> dict[str, list[Entry]]:
    """Return the entries of each module, and then the classes that are only returned."""
    found: dict[str, list[Entry]] = {}
    seen = set()
    for module in modules():
        entries = found[short_name(module)] = []
        for name in sorted(module.__all__, key=str.lower):
            thing = getattr(module, name)
            if callable(thing):
                entries.append(Entry(f"{short_name(module)}.{name}", thing))
                seen.add(thing)
    returned = {
        each for entries in found.values() for entry in entries for each in returned_classes(entry)
    }
    found["Returned objects"] = sorted(Entry(each.__name__, each) for each in returned - seen)
    return found


def inline(text: str) -> str:
    """Return a docstring's words as Markdown, in which only the code spans are markup."""
    parts = CODE.split(" ".join(text.split()))
    parts[::2] = [re.sub(r"[*<\\]|\](?=\()|(?<!\w)_", r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


def paragraphs(docstring: str) -> Iterator[str]:
    for paragraph in re.split(r"\n\n(?! {8})", docstring):
        if section := SECTION.match(paragraph):
            yield "Arguments:" if section[1] == "Args" else "Attributes:"
            yield "\n".join(
                f"- `{names.replace(', ', '`, `')}`: {inline(text)}"
                for names, text in ITEM.findall(textwrap.dedent(section[2]))
            )
        elif "\n    " in "\n" + paragraph:
            yield f"```text\n{textwrap.dedent(paragraph)}\n```"
        else:
            yield inline(re.sub("::$", ":", paragraph))


def signature(entry: Entry) -> Iterator[str]:
    if entry.parameters is None or (entry.is_record and "." not in entry.name):
        return
    plain = [each.replace(annotation=each.empty) for each in entry.parameters]
    call = entry.name + str(inspect.Signature(plain))
    yield "```py\n" + textwrap.fill(call, 80, subsequent_indent="    ") + "\n```"


def entry_text(entry: Entry) -> Iterator[str]:
    yield f"### `{entry.name}`"
    yield from signature(entry)
    yield from paragraphs(entry.docstring)
    every = list(members(entry))
    properties = [each for each in every if isinstance(each.thing, PROPERTIES)]
    if properties:
        yield "Properties:"
        yield "\n".join(
            f"- `{each.name.partition('.')[2]}`: {inline(each.docstring)}" for each in properties
        )
    for method in every:
        if method not in properties:
            yield f"#### `{method.name}`"
            yield from signature(method)
            yield from paragraphs(method.docstring)


def markdown() -> str:
    introductions = {short_name(module): inspect.getdoc(module) for module in modules()}
    parts = [INTRODUCTION.strip()]
    for title, entries in chapters().items():
        if title in introductions:
            parts += [f"## `{title}`", *paragraphs(introductions[title])]
        else:
            parts += [f"## {title}", "The functions above return these. You never import them."]
        for entry in entries:
            parts += entry_text(entry)
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(markdown(), "utf-8")
