"""Where in the user's files a node of slang's trees stands."""

from __future__ import annotations

import os
from collections.abc import Mapping

from pyslang import SourceLocation, SourceManager, SourceRange


class Places:
    def __init__(self, manager: SourceManager, originals: Mapping[str, str]) -> None:
        """`originals` has the user's path for the base name of each clean copy."""
        self.manager, self._originals = manager, originals

    def where(self, place: SourceRange | SourceLocation) -> str:
        """As file:line, or empty. A macro stands where it is used."""
        file, line, _ = self._position(place.start if isinstance(place, SourceRange) else place)
        return f"{file}:{line}" if line else ""

    def src(self, place: SourceRange | SourceLocation) -> str:
        """As Yosys's attribute."""
        start, end = (place.start, place.end) if isinstance(place, SourceRange) else (place, place)
        file, line, column = self._position(start)
        other, *last = self._position(end)
        last_line, last_column = max(last, [line, column]) if other == file else (line, column)
        return f"{file}:{line}.{column}-{last_line}.{last_column}" if line else ""

    def excerpt(self, location: SourceLocation) -> tuple[str, int]:
        """The line's text, and the place in it."""
        location = self.manager.getFullyExpandedLoc(location)
        if not location.buffer:
            return "", 0
        try:
            data = self.manager.getFullPath(location.buffer).read_bytes()
        except OSError:
            return "", 0
        before = data[: location.offset].rpartition(b"\n")[2].decode(errors="replace")
        return before + data[location.offset :].partition(b"\n")[0].decode(errors="replace"), len(before)

    def is_in_copy(self, location: SourceLocation) -> bool:
        """A copy may be edited, and a file of the user's may not."""
        if not location.buffer or not self.manager.isFileLoc(location):
            return False
        return self.manager.getFullPath(location.buffer).name in self._originals

    def _position(self, location: SourceLocation) -> tuple[str, int, int]:
        if not location.buffer or location == SourceLocation.NoLocation:
            return "", 0, 0
        location = self.manager.getFullyExpandedLoc(location)
        name = self.manager.getFileName(location)
        file = self._originals.get(os.path.basename(name), name)
        return file, self.manager.getLineNumber(location), self.manager.getColumnNumber(location)
