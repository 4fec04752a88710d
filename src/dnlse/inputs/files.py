"""A user's file as text, and its name before whatever is wrong with it."""

import csv
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bs4 import UnicodeDammit


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    """Report a file that is missing, damaged or wrongly filled as bad input, under its name."""
    try:
        yield
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror or error}") from None
    except (ValueError, EOFError, csv.Error, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path}: {error}") from None


def read_text(path: Path) -> str:
    """The text of a file, which may be compressed with gzip. Its lines end in a line feed."""
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    if not content:
        return ""
    # A byte-order mark overrules these. Names and numbers are ASCII, so any code page will do.
    text = UnicodeDammit(content, user_encodings=["utf-8", "latin-1"]).unicode_markup or ""
    if "\0" in text:
        raise ValueError("it is not a text file in UTF-8, or in UTF-16 with a byte-order mark")
    return text.replace("\r\n", "\n").replace("\r", "\n")
