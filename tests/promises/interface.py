"""Describes the interface of whichever flowdsp is imported, as plain data.

The recorder stores these descriptions for a release, and the tests compare today's with them.
"""

import functools
import inspect
import json
import re

import click

import flowdsp as fd
from flowdsp.cli.main import main
from flowdsp.model import registry
from flowdsp.model.expressions import plain
from flowdsp.model.params import REQUIRED

NO_DEFAULT = "(required)"


def offered(release):
    """Return the lines of a release's list of names, arguments, flags and block types."""
    lines = (release / "offered.txt").read_text("utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


def find(dotted_name):
    """Return what a name such as ``fd.design.fir`` stands for."""
    return functools.reduce(getattr, dotted_name.split(".")[1:], fd)


def arguments(function):
    """Return the default of each argument, its place if it has one, and if it can be named."""
    found = {}
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.VAR_POSITIONAL:
            found["*"] = {"place": place}
        elif argument.kind is argument.VAR_KEYWORD:
            found["**"] = {}
        else:
            facts = found[argument.name] = {"default": _default(argument)}
            if argument.kind is not argument.KEYWORD_ONLY:
                facts["place"] = place
            if argument.kind is not argument.POSITIONAL_ONLY:
                facts["by_name"] = True
    return found


def _default(argument):
    if argument.default is argument.empty:
        return NO_DEFAULT
    return re.sub(r" at 0x\w+", "", repr(argument.default))


def flags(command_name):
    """Return the flags and the positional arguments of a command, under each of their spellings."""
    command = main.get_command(click.Context(main), command_name)
    assert command, f"there is no command {command_name}"
    positional = [param for param in command.params if isinstance(param, click.Argument)]
    found = {}
    for param in command.params:
        info = param.to_info_dict()
        facts = {
            "default": NO_DEFAULT if param.required else repr(info["default"]),
            "takes_a_value": not info.get("is_flag", False),
        }
        if param in positional:
            facts["place"] = positional.index(param)
        if param.multiple or param.nargs == -1:
            facts["repeats"] = True
        for choice in info["type"].get("choices", ()):
            facts[f"accepts {choice}"] = True
        for spelling in [*param.opts, *param.secondary_opts]:
            found[spelling] = facts
    return found


def block_type(name):
    """Return the ports and the parameters of a built-in block or a library graph."""
    definition = registry.TYPES.get(name) or fd.load(name)
    if isinstance(definition, fd.Graph):
        defaults = definition.params
        optional = [port for port in definition.inputs if definition.wires(port)]
    else:
        defaults = {key: param.default for key, param in definition.parameters.items()}
        optional = []
    parts = {}
    for place, port in enumerate(definition.inputs):
        default = "(a signal)" if port in optional else NO_DEFAULT
        parts[f"input {port}"] = {"place": place, "default": default}
    for place, port in enumerate(definition.outputs):
        parts[f"output {port}"] = {"place": place}
    for key, default in defaults.items():
        parts[key] = {"default": NO_DEFAULT if default is REQUIRED else json.dumps(plain(default))}
    return parts


def describe(subject):
    """Return the parts of ``fd.NAME``, ``flowdsp COMMAND`` or ``block TYPE``, with their facts."""
    if subject.startswith("fd."):
        owner, _, name = subject.rpartition(".")
        parts = arguments(find(subject))
        if inspect.isclass(find(owner)) and inspect.isfunction(
            inspect.getattr_static(find(owner), name)
        ):
            del parts[next(iter(parts))]  # a method's first argument is its instance, by any name
        return parts
    sort, name = subject.split()
    return flags(name) if sort == "flowdsp" else block_type(name)
