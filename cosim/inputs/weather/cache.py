"""Finished feeds on disk, so that a second run need not import pvlib and pandas."""

import contextlib
import functools
import hashlib
import json
import os
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from cosim.disk import cache_folder, replacing
from cosim.inputs.weather.feed import WeatherFeed
from cosim.plain import from_plain, to_plain

_ENTRIES_KEPT = 40


def cached(key_parts: Iterable[bytes], make: Callable[[], WeatherFeed]) -> WeatherFeed:
    """The feed that `make` gives, which depends on `key_parts` and this package's code alone."""
    key = hashlib.sha256(_code_digest())
    for part in key_parts:
        key.update(hashlib.sha256(part).digest())
    path = cache_folder("weather") / f"{key.hexdigest()[:32]}.npz"
    with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return _load(path)
    feed = make()
    with contextlib.suppress(OSError):
        _save(feed, path)
    return feed


@functools.cache
def _code_digest() -> bytes:
    inputs = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(p for p in inputs.rglob("*") if p.suffix in (".py", ".csv", ".json")):
        digest.update(path.read_bytes())
    return digest.digest()


def _load(path: Path) -> WeatherFeed:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        plain = json.loads(str(stored["feed"]))
        plain["series"] |= {name: stored[name] for name in stored if name != "feed"}
    return from_plain(WeatherFeed, plain)


def _save(feed: WeatherFeed, path: Path) -> None:
    plain = to_plain(feed)
    arrays = {name: v for name, v in plain["series"].items() if isinstance(v, np.ndarray)}
    plain["series"] = {name: v for name, v in plain["series"].items() if name not in arrays}
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, allow_pickle=False, feed=json.dumps(plain), **arrays)
    for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_ENTRIES_KEPT]:
        old.unlink()
