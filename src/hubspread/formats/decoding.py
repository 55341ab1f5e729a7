"""From the bytes of a text file to UTF-8 with LF line ends and composed accents."""

import json
import unicodedata

from ..base.checks import shown
from ..base.errors import ArgumentError, InputError


def plain_text(data: bytes, encoding: str | None = None, offer: str | None = None) -> bytes:
    """``offer`` is the option that a refusal suggests, if the caller has one for the encoding."""
    unicode = json.detect_encoding(data)  # reads a byte-order mark, and otherwise says "utf-8"
    codec = encoding if encoding and unicode == "utf-8" else unicode
    if codec != "utf-8" or not data.isascii():
        try:
            text = data.decode(codec)
        except UnicodeError as error:
            raise _undecodable(data, codec, getattr(error, "start", 0), offer) from error
        # Files that were joined end to end keep their marks.
        data = unicodedata.normalize("NFC", text).replace("\n\ufeff", "\n").encode(errors="replace")
    if b"\0" in data:
        raise _undecodable(data, codec, 0, offer)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")


def checked_encoding(encoding: object) -> str | None:
    if encoding is None:
        return None
    try:
        "a".encode(str(encoding))
    except (LookupError, ValueError) as error:
        problem = f"is {shown(encoding)}; give one such as 'utf-8', 'cp1252' or 'shift_jis'."
        raise ArgumentError("encoding", problem) from error
    return str(encoding)


def _undecodable(data: bytes, codec: str, position: int, offer: str | None) -> InputError:
    if b"\0" in data and codec == "utf-8":
        return InputError("It holds binary data of no known format. Save it as CSV or GraphML.")
    line = data.count(b"\n", 0, position) + 1
    other = f", or name its encoding: {offer} is that of Western Windows" if offer else ""
    return InputError(f"Line {line} is not valid {codec.upper()} text. Save it as UTF-8{other}.")
