"""The text of a file, whichever editor wrote it."""

import codecs

from ..support.errors import InputError
from .text.dialects import MOST_CHARACTERS

MOST_BYTES = 4 * MOST_CHARACTERS + 4

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark is its first half
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decoded(data: bytes) -> str:
    if len(data) > MOST_BYTES:
        raise InputError(
            f"the file is longer than {MOST_CHARACTERS:,} characters, the most allowed"
        )
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and data.count(0) > len(data) // 8:
        # Equations are mostly ASCII, so in UTF-16 most high bytes are zero.
        encodings = ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise InputError("the file is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
