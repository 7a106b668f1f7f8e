"""A study's result folder, and the record in it of every finished case."""

import dataclasses
import json
import os
import re
import shutil
import sqlite3
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self

from cosim.errors import InputError, RunError
from cosim.log.folder import REPORT_NAME, FolderLock, check_free
from cosim.studies.jobs import Outcome

TABLE_NAME = "results.csv"
_DATABASE_NAME = "cases.sqlite"
_DERIVED = (TABLE_NAME, "front.csv", "sweep.json", "size.json", REPORT_NAME)
_VERSION = 1

Existing = Literal["resume", "reuse", "replace"]
"""What to do with an earlier study in the folder. Only the same study can be resumed."""


class ResultFolder:
    """A study's folder, locked while open, with each outcome by its job's digest.

    Nothing in it changes before `begin`.

    Args:
        folder: Its path.
        study: The digest of the whole study.
        existing: What to do with an earlier study there.

    Raises:
        InputError: The folder is in use, or holds results that `existing` does not cover.
    """

    def __init__(self, folder: Path, study: str, existing: Existing) -> None:
        check_free(folder, force=True)
        self.folder = folder
        self._study = study
        self._existing = existing
        self._path = folder / _DATABASE_NAME
        self._claim = FolderLock(folder)
        self._database: sqlite3.Connection | None = None
        try:
            self._open_earlier()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open_earlier(self) -> None:
        if self._existing == "replace":
            return
        if not self._path.exists():
            if any(os.path.lexists(self.folder / name) for name in _DERIVED):
                raise InputError(
                    f"{self.folder} already holds a result. Choose another folder, or add --force "
                    "to replace it."
                )
            return
        try:
            self._database = sqlite3.connect(self._path)
            found = self._database.execute("SELECT version, digest FROM study").fetchone()
        except sqlite3.Error:
            found = None
        if not found or found[0] != _VERSION:
            raise InputError(
                f"{self._path} is damaged, or from a later release. Add --force to start afresh."
            )
        if found[1] != self._study and self._existing == "resume":
            raise InputError(
                f"{self.folder} already holds a result, of other settings, other files or another "
                "release of zeb-cosim. Choose another folder; or add --reuse to replace it, "
                "keeping the cases that are the same; or --force to start afresh."
            )

    @property
    def is_concluded(self) -> bool:
        """Whether this very study has been concluded here."""
        same = self._database and self._existing == "resume" and (self.folder / TABLE_NAME).exists()
        return bool(same and self._query("SELECT concluded FROM study")[0])

    def begin(self) -> None:
        """Remove the tables and the report, which new outcomes would make stale."""
        try:
            for name in _DERIVED:
                (self.folder / name).unlink(missing_ok=True)
            if self._database is None:
                self._start_afresh()
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"cannot write to {self.folder} ({error}). Choose another.") from None
        self._query("UPDATE study SET digest = ?, concluded = 0", self._study)

    def _start_afresh(self) -> None:
        for log in (self.folder / "logs").glob("*"):
            if re.fullmatch("[0-9a-f]{20}", log.name):
                shutil.rmtree(log, ignore_errors=True)
        draft = self._path.with_suffix(".part")
        for path in (draft, self._path.with_suffix(".sqlite-journal")):
            path.unlink(missing_ok=True)
        database = sqlite3.connect(draft)
        database.executescript(
            "BEGIN; CREATE TABLE study (version, digest, concluded);"
            f"INSERT INTO study VALUES ({_VERSION}, '', 0);"
            "CREATE TABLE outcomes (digest TEXT PRIMARY KEY, outcome TEXT); COMMIT;"
        )
        database.close()
        draft.replace(self._path)
        self._database = sqlite3.connect(self._path)

    def conclude(self) -> None:
        """Record that the tables are final."""
        self._query("UPDATE study SET concluded = 1")

    def get(self, digest: str) -> Outcome | None:
        """The outcome of a job, if it has ended."""
        found = self._query("SELECT outcome FROM outcomes WHERE digest = ?", digest)
        return Outcome(**json.loads(found[0])) if found else None

    def put(self, digest: str, outcome: Outcome) -> None:
        """Record an outcome, so that it survives a kill."""
        text = json.dumps(dataclasses.asdict(outcome))
        self._query("INSERT OR REPLACE INTO outcomes VALUES (?, ?)", digest, text)

    def cells(self, digest: str, taken: Collection[str]) -> dict[str, Any]:
        """A case's results. A summary key that is `taken` by another column gets a prefix."""
        outcome = self.get(digest)
        if outcome is None:
            return {"status": "pending"}
        cells = {
            f"summary.{key}" if key in taken else key: value
            for key, value in outcome.summary.items()
            if not isinstance(value, dict)  # run times, which would differ between machines
        }
        if self.log_of(digest).exists():
            cells["log"] = f"logs/{digest}"
        status = "complete" if outcome.status == "complete" else "failed"
        return cells | {"status": status, "error": outcome.error}

    def log_of(self, digest: str) -> Path:
        """The folder for a job's log."""
        return Path(os.path.abspath(self.folder), "logs", digest)

    def close(self) -> None:
        if self._database:
            with suppress(sqlite3.Error):
                self._database.close()
        self._claim.release()

    def _query(self, statement: str, *values: str) -> Any:
        if self._database is None:
            return None
        try:
            with self._database:
                return self._database.execute(statement, values).fetchone()
        except sqlite3.Error as error:
            raise RunError(
                f"cannot use {self._path} ({error}). Make room and repeat the command, or add "
                "--force to start afresh."
            ) from error
