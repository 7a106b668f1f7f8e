"""A log's signals as CSV."""

import csv
from collections.abc import Sequence
from typing import TextIO

from cosim.log.file import LogFile
from cosim.log.text import csv_text


def write_csv(log: LogFile, stream: TextIO, names: Sequence[str]) -> int:
    """Numbers read back exactly, and a signal that is absent is empty. Returns the rows written."""
    period = log.period
    length = log.header.row_steps * log.period.step
    columns = [log.header.columns.index(name) for name in names]
    csv.writer(stream, lineterminator="\n").writerow(["time", *map(csv_text, names)])
    count = 0
    for commit in range(log.count):
        for row in log.rows(commit)[:, columns].tolist():
            line = ",".join([period.label(period.start + count * length), *map(repr, row)])
            stream.write(line.replace("nan", "") + "\n")
            count += 1
    return count
