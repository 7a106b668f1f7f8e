"""Rows of results as CSV, and their description as JSON."""

import csv
import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from cosim.disk import replacing
from cosim.errors import RunError
from cosim.log.text import csv_text


def as_cell(value: Any) -> Any:
    """A varied value as a number or as text: null, a list or a mapping as it would be written."""
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        return value
    return json.dumps(value, ensure_ascii=False)


def result_columns(rows: Iterable[dict[str, Any]], first: Collection[str]) -> list[str]:
    """The columns `first`, the status, every other figure of any row, and last the texts."""
    found = {name for row in rows for name in row} | {"error"}
    last = [name for name in ("warnings", "error", "log") if name in found]
    return [*first, "status", *sorted(found - {*first, "status", *last}), *last]


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Numbers read back exactly. What a row lacks is left empty."""
    with _stream(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(map(_written, columns))
        writer.writerows([_written(row.get(name)) for name in columns] for row in rows)


def write_json(path: Path, data: Mapping[str, Any]) -> None:
    with _stream(path) as stream:
        stream.write(json.dumps(data, indent=2, ensure_ascii=False) + "\n")


def _written(value: Any) -> Any:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, list):
        value = " | ".join(map(str, value))
    return csv_text(value) if isinstance(value := as_cell(value), str) else value


@contextmanager
def _stream(path: Path) -> Iterator[TextIO]:
    """The file is written whole or not at all."""
    try:
        with (
            replacing(path) as draft,
            draft.open("w", encoding="utf-8", errors="replace", newline="") as stream,
        ):
            yield stream
    except OSError as error:
        raise RunError(
            f"cannot write {path} ({error.strerror}). The finished cases are safe. Make room or "
            "close the program that holds the file, then repeat the command."
        ) from error
