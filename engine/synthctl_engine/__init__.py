"""Solves safety games and returns proved controllers. Knows nothing of Yosys."""

from .base.options import Options
from .errors import EngineError
from .formats.py_aiger import from_aiger, to_aiger
from .game.game import Game
from .game.result import Result
from .logic.circuit import Circuit
from .synthesis import synthesize

__all__ = ["Circuit", "EngineError", "Game", "Options", "Result", "from_aiger", "synthesize", "to_aiger"]
