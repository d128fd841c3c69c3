"""The entry of the program `synthctl`."""

import gc
import sys

from . import signals


def main() -> int:
    signals.hold()
    # Modules make no garbage. Searching them for it, now and at exit, takes a tenth of a short run.
    gc.disable()
    from .commands import cli

    gc.freeze()
    gc.enable()
    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
