"""Users' files as text, whatever program saved them."""

import codecs
from pathlib import Path

from cosim.errors import InputError

LIMIT_MB = 150
"""Above a year of weather or meter data by the minute."""

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Office document. Unpack it, or save it as text",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as CSV or xlsx",
    b"%PDF": "a PDF document. Download the data as text",
}


def read_bytes(path: str | Path, limit_mb: float = LIMIT_MB) -> bytes:
    """The content of a regular file of at most `limit_mb` million bytes."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Check the name and the folder.")
        if (size_mb := path.stat().st_size / 1e6) > limit_mb:
            raise InputError(
                f"{path} holds {size_mb:.1f} MB, and the limit is {limit_mb:g} MB. "
                "Check that it is the right file, or cut it to what the run needs."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. "
            "Check its permissions, and close any program that holds it open."
        ) from error


def read_text(path: str | Path, limit_mb: float = LIMIT_MB) -> str:
    """A file's text, with no byte-order mark and with `\\n` line ends."""
    return decode(read_bytes(path, limit_mb), str(path))


def decode(data: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or, failing those, the Western Windows code page."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}.")
    if encoding := _wide_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Check that it is the right one.")
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte beside each Latin letter and digit.
    head = data[:2000]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
