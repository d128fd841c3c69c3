"""Failures that the engine reports. Each message names the cause and the way out."""


class EngineError(Exception):
    """Shown to the user as it is, with no traceback."""


class BadGame(EngineError):
    """The input is malformed, unsupported or past a limit."""


class MissingTool(EngineError):
    """A program or library that the chosen method needs is not installed."""


class WorkerFailed(EngineError):
    """A worker process, or a tool that it ran, ended without an answer."""


class ProofFailed(EngineError):
    """The independent check rejected a result, which is therefore withheld."""


class GaveUp(EngineError):
    """A method met its own budget or cap. This says nothing about the game."""


class NoBdds(MissingTool, GaveUp):
    """CUDD is not installed. Whatever can do without BDDs takes this as a method that gave up."""
