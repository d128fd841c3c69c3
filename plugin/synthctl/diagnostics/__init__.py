"""The catalogue of messages. Each names the cause, the source line where there is one, and the way out.

A function that returns a `Failure` is an error, to be raised; one that returns text is a warning.
"""

# ruff: noqa: F403
from .bounds import *
from .concurrent import *
from .constructs import *
from .failure import BAD_INPUT as BAD_INPUT
from .failure import BAD_USAGE as BAD_USAGE
from .failure import UNKNOWN as UNKNOWN
from .failure import UNREALIZABLE as UNREALIZABLE
from .failure import Failure as Failure
from .failure import at as at
from .invocation import *
from .monitors import *
from .netlists import *
from .source import *
from .suspicious import *
from .verdicts import *
