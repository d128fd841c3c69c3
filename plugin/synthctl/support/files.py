"""Output files that are whole or absent, and the files that ship with the package."""

from __future__ import annotations

import errno
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from .. import diagnostics
from ..signals import postponed

FileName = str | os.PathLike[str]
_STDOUT = ("-", "/dev/stdout")


def flows_folder() -> Path:
    """Inside the package when installed from a wheel, and at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "flows" if (package / "flows").is_dir() else package.parents[1] / "flows"


def write_atomically(path: FileName, content: str | bytes) -> None:
    write_together({path: content})


def write_together(contents: Mapping[str, str | bytes] | Mapping[FileName, str | bytes]) -> None:
    """No file is replaced until all are written in full."""
    drafts: dict[FileName, Path] = {}
    for path, content in contents.items():
        if path in _STDOUT:
            write_to_stdout(_encoded(content))
        elif _is_stream(path):
            with _writing(path), open(path, "ab") as stream:
                stream.write(_encoded(content))
    with postponed():
        try:
            for path, content in contents.items():
                with _writing(path):
                    if not _is_stream(path):
                        drafts[path] = _target(path).with_name(f".synthctl-{os.urandom(8).hex()}")
                        _write_draft(drafts[path], _target(path), _encoded(content))
            for path, draft in drafts.items():
                with _writing(path):
                    draft.replace(_target(path))
        finally:
            for draft in drafts.values():
                with suppress(OSError):
                    draft.unlink()


def written_by_yosys(path: Path, ending: bytes) -> bytes:
    """A temporary file, which is whole only if it has this ending: Yosys does not notice a full disk."""
    content = path.read_bytes()
    if not content.rstrip().endswith(ending):
        raise diagnostics.no_room(os.strerror(errno.ENOSPC))
    return content


def write_to_stdout(content: bytes) -> None:
    """Unbuffered, so that a full disk is reported here and not again at exit."""
    with _writing("standard output"):
        sys.stdout.flush()
        while content:
            content = content[os.write(sys.stdout.fileno(), content) :]


def require_writable(*paths: FileName | None) -> None:
    """Refuse a hopeless output path before a long search rather than after it."""
    for path in paths:
        if path is not None and not _is_stream(path):
            with _writing(path):
                target = _target(path)
                target.parent.stat()
                for is_wrong, code in (
                    (target.is_dir(), errno.EISDIR),
                    (not target.parent.is_dir(), errno.ENOTDIR),
                    (not os.access(target.parent, os.W_OK), errno.EACCES),
                ):
                    if is_wrong:
                        raise OSError(code, os.strerror(code))


def require_distinct(inputs: tuple[str, ...], *outputs: str | None) -> None:
    """Refuse an output that would replace an input or another output."""
    taken = set(map(_target, inputs))
    for path in outputs:
        if path is not None and not _is_stream(path):
            if _target(path) in taken:
                raise diagnostics.output_collides(path)
            taken.add(_target(path))


def _target(path: FileName) -> Path:
    return Path(os.path.realpath(path))


def _is_stream(path: FileName) -> bool:
    """Devices and pipes are written to, never replaced. So is a file behind /dev/stdout."""
    if path in _STDOUT or os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return True
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="surrogateescape") if isinstance(content, str) else content


def _write_draft(draft: Path, target: Path, content: bytes) -> None:
    if target.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    draft.write_bytes(content)
    if target.exists():
        shutil.copymode(target, draft)


@contextmanager
def _writing(path: FileName) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as fault:
        raise diagnostics.cannot_write(os.fspath(path), fault.strerror) from None
