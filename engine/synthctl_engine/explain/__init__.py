"""Why a game is unrealizable, what would cure it, and which parts of a realizable one do nothing."""

from . import changes
from .covers import reach_of
from .hints import Hint, Signals
from .idle import idle_guarantees
from .inquiry import explain
from .split import Term, split

__all__ = ["Hint", "Signals", "Term", "changes", "explain", "idle_guarantees", "reach_of", "split"]
