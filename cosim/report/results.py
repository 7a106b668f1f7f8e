"""The page that a result folder calls for, and where that page may go."""

import csv
from pathlib import Path

from cosim.disk import refuse_existing
from cosim.errors import InputError
from cosim.log.folder import LOG_NAME, REPORT_NAME
from cosim.report.page import Page

_STUDIES = ("sweep.json", "size.json", "design.json")


def source_of(result: Path) -> Path:
    """The log or the study's description in a folder. A file stands for itself."""
    if not result.is_dir():
        return result
    for name in (LOG_NAME, *_STUDIES):
        if (result / name).exists():
            return result / name
    if (result / "score.json").exists():
        raise InputError(
            f"{result} holds a score, whose report only `cosim score` writes. Repeat that, with "
            "--force."
        )
    raise InputError(
        f"{result} holds no result. Give the folder of a run, a sweep, a sizing or a design."
    )


def home_of(source: Path) -> Path:
    """Where the page of a log or a study goes by default."""
    usual = source.name in (LOG_NAME, *_STUDIES)
    return source.with_name(REPORT_NAME if usual else f"{source.stem}.report.html")


def page_of(source: Path) -> Page:
    """The page of a log or a study's description. Raises `InputError` if that is damaged."""
    if source.name not in _STUDIES:
        from cosim.log.file import LogFile
        from cosim.report.run import run_page

        with LogFile(source) as log:
            return run_page(log)
    try:
        return _study_page(source)
    except (AttributeError, LookupError, OSError, TypeError, ValueError, csv.Error) as error:
        raise InputError(
            f"{source} or its table is missing or damaged ({type(error).__name__}: {error}). "
            "Repeat the command that made them, with --force."
        ) from error


def _study_page(source: Path) -> Page:
    from cosim.report import cases, design, sizing, sweep

    if source.name == "design.json":
        return design.design_page(cases.read_json(source))
    build = sweep.sweep_page if source.name == "sweep.json" else sizing.sizing_page
    return build(cases.read_cases(source))


def target_of(out: Path, force: bool) -> Path:
    """`out` is a page, or a folder for one."""
    if out.is_dir() or not (out.suffix or out.exists()):
        out = out / REPORT_NAME
    elif out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out} is no page. Give a name that ends in .html, or a folder.")
    refuse_existing(out, force)
    return out
