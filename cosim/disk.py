"""How files are written: never over the user's by accident, and whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cosim.errors import InputError

__all__ = ["cache_folder", "replacing"]


def refuse_existing(path: Path, force: bool) -> None:
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists. Choose another name, or add --force to overwrite it.")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Make the folder of a file that the user named, and blame that name for what fails."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"cannot write {path} ({error.strerror}). Choose another.") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write a file so that no reader sees half of it.

    Args:
        path: The file to make or replace.

    Returns:
        A context manager for a temporary path, which takes the file's place if the block succeeds.

    Raises:
        OSError: The file cannot be replaced.
    """
    temporary = path.with_name(f"{path.name}.{os.urandom(4).hex()}.part")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def replace_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, "utf-8")


def cache_folder(name: str) -> Path:
    """Find a place for results that are slow to compute and safe to delete.

    Args:
        name: A folder's name within the user's cache for zeb-cosim.

    Returns:
        Its path, which need not exist.
    """
    import platformdirs

    return platformdirs.user_cache_path("zeb-cosim", appauthor=False) / name
