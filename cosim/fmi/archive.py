"""The ZIP file of an FMU: checked before anything is unpacked."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from cosim.errors import InputError

MAX_UNPACKED_MB = 1000
_MAX_DESCRIPTION_MB = 100
_MAX_FILES = 20_000

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


class Archive:
    """An open FMU whose size is within the limits, and whose files stay inside its folder."""

    def __init__(self, path: Path, file: zipfile.ZipFile) -> None:
        self._path = path
        self._file = file
        # Some Windows tools write backslashes, or start each name with "./".
        self.files = {
            str(PurePosixPath(info.filename.replace("\\", "/"))): info
            for info in file.infolist()
            if not info.filename.endswith(("/", "\\"))
        }
        size = sum(info.file_size for info in self.files.values())
        if size > MAX_UNPACKED_MB * 1e6 or len(self.files) > _MAX_FILES:
            raise InputError(
                f"{path} unpacks to {size / 1e6:,.0f} MB in {len(self.files):,} files, over the "
                f"limit of {MAX_UNPACKED_MB:,} MB or {_MAX_FILES:,} files. "
                "Export it with fewer resources."
            )
        for name, info in self.files.items():
            if name.startswith("/") or ":" in name or ".." in name.split("/"):
                raise InputError(f"{path} holds {name!r}, outside its own folder. Export it again.")
            if info.flag_bits & 1:
                raise InputError(f"{path} is encrypted. Export it without a password.")

    def read(self, name: str) -> bytes:
        """The content of a description."""
        if self.files[name].file_size > _MAX_DESCRIPTION_MB * 1e6:
            raise InputError(
                f"{name} in {self._path} is over the limit of {_MAX_DESCRIPTION_MB} MB. "
                "Export the FMU with its internal variables hidden."
            )
        with self._file.open(self.files[name]) as entry:
            return entry.read(self.files[name].file_size)

    def unpack(self, folder: Path) -> None:
        """Write the files that a run needs into `folder`."""
        for name, info in self.files.items():
            if name.startswith(("sources/", "documentation/")):
                continue
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open(info) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
            if info.external_attr >> 16 & 0o100:  # tool couplings bring programs of their own
                target.chmod(0o700)


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    """Open an FMU's file.

    Raises:
        InputError: It is missing, damaged, too large, or holds a path outside its folder.
    """
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Give the path of an .fmu file.")
    try:
        with zipfile.ZipFile(path) as file:
            yield Archive(path, file)
    except _DAMAGE as error:
        raise InputError(
            f"{path} is not an FMU, or is damaged: it does not read as a ZIP archive ({error}). "
            "Export or copy it again."
        ) from None
    except OSError as error:
        raise InputError(f"cannot unpack {path} ({error.strerror}).") from None
