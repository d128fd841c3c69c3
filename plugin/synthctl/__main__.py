"""The entry of the program `synthctl`."""

import sys

from . import signals


def main() -> int:
    signals.hold()
    from .commands import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
