"""The compiled engine."""

from flowdsp.engine.reference import ReferenceEngine

CompiledEngine = ReferenceEngine
