"""Turning LLVM text into machine code for this processor. Like functions are compiled once."""

from __future__ import annotations

import functools
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from flowdsp.backends.llvm import c_library
from flowdsp.backends.llvm.builder import Builder

_CACHED_FUNCTIONS = 2000
#: Beyond this many instructions, in one function and in all, optimizing would take too long.
_HUGE_FUNCTION, _HUGE_MODULE = 4000, 40_000
_LOCK = threading.RLock()


class Function(NamedTuple):
    """Machine code, which lives as long as its `owner`."""

    address: int
    owner: Any


class Processor:
    """A kind of processor: by default the host's own.

    Attributes:
        doubles: How many doubles one of its vectors holds.
        compiled: How many functions have been compiled for it.
    """

    def __init__(self, cpu: str | None = None, triple: str | None = None) -> None:
        _initialize_llvm()
        self.triple = triple or llvm.get_process_triple()
        self.x86 = self.triple.startswith("x86_64")
        self.cpu = cpu or llvm.get_host_cpu_name()
        self.features = "" if cpu else _host_features()
        features = self.features.split(",")
        if "+avx512f" in features:
            self.doubles = 8
        elif "+avx" in features or cpu == "x86-64-v3":
            self.doubles = 4
        else:
            self.doubles = 2
        self.compiled = 0
        self._cache: OrderedDict[str, Function] = OrderedDict()

    def compile(self, sources: list[tuple[str, Builder]]) -> list[Function]:
        """Return the code for functions, each given as ``result @(arguments)`` and its body."""
        texts = [f"define {head} #0 {{\n{body.text()}\n}}" for head, body in sources]
        with _LOCK:
            new = {
                text: body
                for text, (_, body) in zip(texts, sources, strict=True)
                if text not in self._cache
            }
            self._add_to_cache(new)
            functions = [self._cache[text] for text in texts]
            for text in texts:
                self._cache.move_to_end(text)
            while len(self._cache) > _CACHED_FUNCTIONS:
                self._cache.popitem(last=False)
            return functions

    def _add_to_cache(self, bodies: dict[str, Builder]) -> None:
        sizes = {text: len(body.lines) + len(body.entry) for text, body in bodies.items()}
        huge_module = sum(sizes.values()) > _HUGE_MODULE
        ordinary: dict[str, Builder] = {}
        huge: dict[str, Builder] = {}
        for text, body in bodies.items():
            if huge_module or sizes[text] > _HUGE_FUNCTION:
                huge[text] = body
            else:
                ordinary[text] = body
        for batch, optimize in ((ordinary, True), (huge, False)):
            if batch:
                self._cache.update(zip(batch, self._compile_module(batch, optimize), strict=True))

    def _compile_module(self, bodies: dict[str, Builder], optimize: bool) -> list[Function]:
        context = llvm.create_context()
        module, machine = self.module(bodies, optimize, context)
        engine = llvm.create_mcjit_compiler(module, machine)
        engine.finalize_object()
        self.compiled += len(bodies)
        owner = _Owner(engine, context)
        return [Function(engine.get_function_address(f"f{k}"), owner) for k in range(len(bodies))]

    def module(self, bodies: dict[str, Builder], optimize: bool, context: Any) -> tuple[Any, Any]:
        """Return LLVM's module of the functions f0, f1, ..., and the target machine for it."""
        declared = sorted(set().union(*(body.declared for body in bodies.values())))
        named = [text.replace("@(", f"@f{k}(", 1) for k, text in enumerate(bodies)]
        width = 64 * self.doubles
        widths = f'"prefer-vector-width"="{width}" "min-legal-vector-width"="{width}"'
        attributes = f"attributes #0 = {{ nounwind {widths} }}"
        machine = llvm.Target.from_triple(self.triple).create_target_machine(
            cpu=self.cpu, features=self.features, opt=2 if optimize else 0, jit=True
        )
        head = [f'target triple = "{self.triple}"', f'target datalayout = "{machine.target_data}"']
        module = llvm.parse_assembly("\n".join([*head, *declared, *named, attributes]), context)
        module.verify()
        if optimize:
            manager = llvm.create_new_module_pass_manager()
            manager.add_always_inliner_pass()
            manager.add_sroa_pass()
            manager.add_instruction_combine_pass()
            manager.add_simplify_cfg_pass()
            options = llvm.create_pipeline_tuning_options(speed_level=1)
            manager.run(module, llvm.create_pass_builder(machine, options))
        return module, machine


class _Owner:
    """Frees compiled code before the context that it was made in."""

    def __init__(self, engine: Any, context: Any) -> None:
        self.engine = engine
        self.context = context

    def __del__(self, exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        # The test is a default argument because `sys` may be gone when Python exits.
        if not exiting():
            self.engine.close()


@functools.cache
def _initialize_llvm() -> None:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    for name, address in c_library.addresses().items():
        llvm.add_symbol(name, address)


def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot ask every system; the processor's name then implies them
        return ""


@functools.cache
def host() -> Processor:
    return Processor()
