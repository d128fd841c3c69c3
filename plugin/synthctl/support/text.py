"""The one place where the user's files are opened."""

from __future__ import annotations

import gzip
import io
import os
import sys
import zlib
from collections.abc import Callable
from typing import IO

from synthctl_engine.toolkit import plain_text

from .. import diagnostics

MAX_FILE_BYTES = 256 << 20
"""A file is held in memory several times over."""
_CHUNK_BYTES = 1 << 20
"""Read at a time, so that a gzip bomb is stopped at the limit."""
_GZIP_MAGIC = b"\x1f\x8b"


def read_text(path: str) -> str:
    """The file's text, with LF line ends. Bytes of a legacy code page are kept, as surrogates."""
    return decode(read_bytes(path), path)


def decode(data: bytes, path: str) -> str:
    try:
        return plain_text(data).decode(errors="surrogateescape")
    except ValueError as fault:
        raise diagnostics.not_text(path, str(fault)) from None


def read_bytes(path: str, check_start: Callable[[bytes], None] | None = None) -> bytes:
    """The file's content, unpacked if it is gzip. The path '-' stands for standard input."""
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as stream:
            if os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES:
                raise diagnostics.file_too_large(path, MAX_FILE_BYTES >> 20)
            if check_start and isinstance(stream, io.BufferedReader):
                check_start(stream.peek())
            data = _read_within_limit(stream, path)
    except OSError as fault:
        raise diagnostics.cannot_read(path, fault.strerror) from None
    return _unzipped(data, path) if data.startswith(_GZIP_MAGIC) else data


def require_readable(path: str) -> None:
    """For a file that Yosys will read as it is."""
    try:
        open(path, "rb").close()
    except OSError as fault:
        raise diagnostics.cannot_read(path, fault.strerror) from None


def _read_within_limit(stream: IO[bytes] | gzip.GzipFile, path: str) -> bytes:
    chunks = []
    while chunk := stream.read(_CHUNK_BYTES):
        chunks.append(chunk)
        if len(chunks) * _CHUNK_BYTES > MAX_FILE_BYTES:
            raise diagnostics.file_too_large(path, MAX_FILE_BYTES >> 20)
    return b"".join(chunks)


def _unzipped(data: bytes, path: str) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return _read_within_limit(stream, path)
    except (OSError, EOFError, zlib.error):
        raise diagnostics.cannot_read(path, "Its gzip data is damaged") from None
