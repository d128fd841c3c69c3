"""Text as editors and shells save it, brought to one form.

Unicode is known by its byte-order mark, or by the zero bytes of a first character in ASCII. A legacy
code page is not guessed: its bytes pass through unchanged.
"""

from __future__ import annotations

import codecs
import re

# UTF-32 comes first, since its little-endian forms begin like those of UTF-16.
_WIDE_ENCODINGS = (
    (rb"\xff\xfe\0\0|[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\xfe\xff|\0\0\0[^\0]", "utf-32-be"),
    (rb"\xff\xfe|[^\0]\0", "utf-16-le"),
    (rb"\xfe\xff|\0[^\0]", "utf-16-be"),
)
_DOS_END_OF_FILE = b"\x1a"


def plain_text(data: bytes) -> bytes:
    """`data` with LF line ends, no wide encoding and no mark. Raises ValueError if it is not text."""
    for start, encoding in _WIDE_ENCODINGS:
        if re.match(start, data):
            try:
                data = data.decode(encoding).encode()
            except UnicodeDecodeError as fault:
                raise ValueError(f"it starts as {encoding.upper()}, but byte {fault.start} is not") from None
            break
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (zero := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        raise ValueError(f"line {line} holds a zero byte")
    return data.removesuffix(_DOS_END_OF_FILE)
