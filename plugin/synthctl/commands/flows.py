"""synthctl flows: where the installed Makefile include, scripts and libraries are."""

from __future__ import annotations

import argparse

from ..support.files import flows_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def main(args: argparse.Namespace) -> int:
    print(flows_folder())
    return 0
