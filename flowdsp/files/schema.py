"""The JSON Schema of graph files, generated from the block types and the library."""

from __future__ import annotations

from typing import Any

from flowdsp.files import catalogue, library
from flowdsp.files.graph_reader import SHOW_KINDS, VERSION, load
from flowdsp.ir.formats import OVERFLOWS, ROUNDINGS
from flowdsp.model import params
from flowdsp.model.blocks import Definition
from flowdsp.model.controls import SCALES
from flowdsp.model.graph import Graph

Schema = dict[str, Any]
#: Any number may be written as an expression, which is a text.
_NUMBER: Schema = {"type": ["number", "string"]}
_TEXT: Schema = {"type": ["string", "number"]}
_SIGNALS: Schema = {"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]}
_LABEL: Schema = {"description": "Shown in drawings.", **_TEXT}
_AT: Schema = {
    "description": "[column, row] in drawings.",
    "type": "array",
    "items": {"type": "number"},
    "minItems": 2,
    "maxItems": 2,
}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


_FORMULA: Schema = {
    "description": "A formula such as x + a * y[n-1]; a list of them is a frame.",
    "type": ["string", "number", "array"],
    "items": _ref("formula"),
}
_KEYS_OF_ANY_BLOCK: Schema = {
    "label": _LABEL,
    "at": _AT,
    "format": _ref("format"),
    "for": {
        "description": "Makes a copy for each value: for each variable a list, or an expression.",
        "type": "object",
        "minProperties": 1,
        "additionalProperties": {"type": ["array", "string"]},
    },
    "chain": {
        "description": "Whether each copy feeds the next, or which signal of a formula.",
        "type": ["boolean", "string"],
    },
}


def _mapping(values: Any, about: str) -> Schema:
    return {"description": about, "type": "object", "additionalProperties": values}


def _closed(**properties: Any) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _warning() -> Schema:
    parts = {"if": {"type": "string"}, "warn": {"type": "string"}}
    return _closed(**parts) | {"required": list(parts)}


def _word(choices: Any) -> Schema:
    """Offer some words; any other text may name a param or be an expression."""
    return {"anyOf": [{"enum": list(choices)}, {"type": ["string", "number", "null"]}]}


def _parameter(param: params.Param[Any]) -> Schema:
    kind = param.kind
    schema: Schema = {"description": f"{param.doc} ({kind.description})".strip()}
    if kind.choices:
        schema |= _word(kind.choices)
    elif kind.is_format:
        schema["anyOf"] = [_ref("format")]
    elif kind.numeric:
        schema["type"] = ["number", "string", "boolean"]
        if not kind.scalar:
            schema["type"].append("array")
        if param.default is None:
            schema["type"].append("null")
    return schema


def _block(definition: type[Definition] | Graph) -> Schema:
    """Return the keys that a block of one type may have, and those that it must have."""
    if isinstance(definition, Graph):
        own = {name: {"default": value} for name, value in definition.params.items()}
        aliases = definition.aliases
        required = []
    else:
        declared = definition.parameters
        own = {name: _parameter(param) for name, param in declared.items()}
        aliases = definition.parameter_aliases
        required = [name for name, param in declared.items() if param.default is params.REQUIRED]

    # A parameter with an alias is valid under either name, but editors offer only the alias.
    rules: list[Schema] = []
    for alias, name in aliases.items():
        own[alias] = own[name]
        own[name] = own[name] | {"description": f"The same as {alias}.", "doNotSuggest": True}
        rules.append({"not": {"required": [alias, name]}})
        if name in required:
            required.remove(name)
            rules.append({"anyOf": [{"required": [alias]}, {"required": [name]}]})

    common: Schema = dict.fromkeys(("type", "in", "label", "at", "format", "for", "chain"), True)
    schema = _closed(**(common | own))
    if required:
        schema["required"] = required
    if rules:
        schema["allOf"] = rules
    return schema


def _any_entry() -> Schema:
    """Return the schema of an entry of `blocks`: a formula, short or long, or a typed block."""
    long_formula = _closed(formula=_ref("formula"), **_KEYS_OF_ANY_BLOCK)
    return {
        "if": {"type": "object"},
        "then": {
            "dependencies": {"chain": ["for"]},
            "if": {"required": ["formula"], "not": {"required": ["type"]}},
            "then": long_formula,
            "else": _ref("block"),
        },
        "else": _ref("formula"),
    }


def _any_block() -> Schema:
    """Return the schema of a block, whose parameters depend on its type."""
    types: dict[str, type[Definition] | Graph] = {**catalogue.built_in_types()}
    types |= {name: load(path) for name, path in library.paths().items()}
    types |= catalogue.plugin_types()
    # An inner part is checked like any other type, but it is not offered.
    offered = [
        {"const": entry.name, "description": entry.summary}
        for entry in catalogue.entries(plugins=True)
    ]
    ported = {"anyOf": [_SIGNALS, _mapping(_SIGNALS, "The signal for each port.")]}
    return {
        "type": "object",
        "required": ["type"],
        "properties": {
            "type": {"anyOf": [*offered, {"description": "A local graph or a file.", **_TEXT}]},
            "in": {"anyOf": [ported, {"type": "array", "items": ported}]},
            "formula": _ref("formula"),
            **_KEYS_OF_ANY_BLOCK,
        },
        "allOf": [
            {
                "if": {"properties": {"type": {"const": name}}, "required": ["type"]},
                "then": _block(kind),
            }
            for name, kind in types.items()
        ],
    }


def graph_schema() -> Schema:
    """Return the schema, in draft 7, which editors know best."""
    word = _closed(bits=_NUMBER, frac=_NUMBER, rounding=_word(ROUNDINGS), overflow=_word(OVERFLOWS))
    sizes = {"anyOf": [_NUMBER, {"type": "array", "items": _NUMBER}]}
    flag = {"type": ["boolean", "string"]}
    port = _closed(rate=_NUMBER, shape=sizes, complex=flag, default=_TEXT, label=_LABEL, at=_AT)
    ends = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2}
    control = _closed(range=ends, scale=_word(SCALES), step=_NUMBER, unit=_TEXT)
    shown = {
        "anyOf": [_word(SHOW_KINDS), {"type": "object", "properties": {"as": _word(SHOW_KINDS)}}]
    }
    graph = _closed(
        flowdsp={"description": "The format's version.", "const": VERSION},
        name={"description": "By default the file's stem.", **_TEXT},
        description=_TEXT,
        fs={"description": "The rate in Hz; data at another rate is refused.", **_NUMBER},
        oversample={"description": "Points of an analog signal to a sample.", **_NUMBER},
        defaults=_closed(
            fs=_NUMBER, duration=_NUMBER, samples=_NUMBER, picture={"enum": ["gray", "color"]}
        ),
        params=_mapping(True, "Values that expressions use, and that --set changes."),
        aliases=_mapping(_TEXT, "Second names for params: for each, the param's own name."),
        controls=_mapping(
            {"anyOf": [ends, control | {"required": ["range"]}]}, "How the editor offers params."
        ),
        checks=_mapping(
            {"anyOf": [{"type": ["array", "string"]}, _warning()]},
            "Allowed values, what must hold, or when to warn.",
        ),
        inputs={"anyOf": [_SIGNALS, _mapping({"anyOf": [{"type": "null"}, port]}, "By name.")]},
        outputs={"anyOf": [_SIGNALS, _mapping(_ref("formula"), "The signal of each output.")]},
        show=_mapping(shown, "How summaries and plots present each output."),
        measures=_mapping(_TEXT, "Expressions over the signals, for a run's summary."),
        blocks=_mapping(_ref("entry"), "The blocks and formulas by name, in any order."),
        graphs=_mapping({"$ref": "#"}, "Graphs that this file uses as block types."),
    )
    formats = [_word(("Q15", "Q31", "int16", "float32")), word | {"required": ["bits"]}]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "flowdsp graph file",
        **graph,
        "definitions": {
            "entry": _any_entry(),
            "block": _any_block(),
            "formula": _FORMULA,
            "format": {"anyOf": formats},
        },
    }
