"""Rewrites the option tables of a page: python -m synthctl.manual docs/options.md"""

import sys
from pathlib import Path

from .support.manual import markdown_tables


def _update(page: Path) -> None:
    """The tables run from the page's first third-level heading to its next second-level one."""
    before, _, rest = page.read_text().partition("\n### ")
    after = rest.partition("\n## ")[2]
    page.write_text(f"{before}\n{markdown_tables()}\n## {after}")


if __name__ == "__main__":
    _update(Path(sys.argv[1]))
