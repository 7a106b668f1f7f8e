"""Plain data as a document: JSON text, and beside it the raw bytes of its arrays."""

import dataclasses
import datetime as dt
import json
import math
import os
from typing import Any, NamedTuple

import numpy as np

from cosim.plain import stored_names, to_plain

_ARRAY = "$array"
_BYTES = "$bytes"
_NUMERIC = "biufc"  # the kinds of NumPy types that hold no objects


class Document(NamedTuple):
    text: bytes
    data: bytes


def encode(value: Any) -> Document:
    """Dataclasses become objects. Raises TypeError for anything that is not plain data."""
    data = bytearray()

    def convert(item: Any) -> Any:
        offset = len(data)
        if isinstance(item, np.ndarray):
            if item.dtype.kind not in _NUMERIC:
                raise TypeError(f"an array of {item.dtype} cannot be logged: use a list")
            data.extend(item.tobytes())
            return {_ARRAY: item.dtype.str, "shape": item.shape, "offset": offset}
        if isinstance(item, bytes):
            data.extend(item)
            return {_BYTES: len(item), "offset": offset}
        if dataclasses.is_dataclass(item.__class__):
            return {key: getattr(item, name) for key, name in stored_names(item.__class__).items()}
        if isinstance(item, dt.date | os.PathLike):
            return str(item)
        return to_plain(item)

    text = json.dumps(value, default=convert, separators=(",", ":"))
    return Document(text.encode(), bytes(data))


def decode(document: Document) -> Any:
    """Builds nothing but plain data. Raises ValueError or TypeError if the document is damaged."""
    data = document.data

    def convert(item: dict[str, Any]) -> Any:
        if _ARRAY in item and item.keys() == {_ARRAY, "shape", "offset"}:
            kind = np.dtype(str(item[_ARRAY]))
            shape = item["shape"]
            if kind.kind not in _NUMERIC:
                raise ValueError(f"an array of {kind}")
            return np.frombuffer(data, kind, math.prod(shape), item["offset"]).reshape(shape).copy()
        if _BYTES in item and item.keys() == {_BYTES, "offset"}:
            return data[item["offset"] : item["offset"] + item[_BYTES]]
        return item

    return json.loads(document.text, object_hook=convert)
