"""Solves safety games and returns proved controllers. Knows nothing of Yosys."""

from .circuit import Circuit
from .errors import EngineError
from .game import Game
from .interchange import from_aiger, to_aiger
from .options import Options
from .result import Result
from .synthesis import synthesize

__all__ = ["Circuit", "EngineError", "Game", "Options", "Result", "from_aiger", "synthesize", "to_aiger"]
