"""A market stops in order before its disk is full, where Kafka would crash."""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from schemas.errors import OperationError

# Each is so many bytes, or on a small disk so many hundredths of it.
_WARN = 2_000_000_000, 10
_STOP = 250_000_000, 3
_REMIND_SECONDS = 3600


class Shortage(NamedTuple):
    is_full: bool
    text: str


def shortages(data: Path) -> Iterator[Shortage]:
    """Of the data folder's disk, and the temporary folder's, where stages shelve their rows."""
    folders = (data.absolute(), Path(tempfile.gettempdir()))
    existing = (next(each for each in (one, *one.parents) if each.exists()) for one in folders)
    by_disk: dict[int, Path] = {}
    for folder in existing:
        by_disk.setdefault(folder.stat().st_dev, folder)
    for folder in by_disk.values():
        total, _, free = shutil.disk_usage(folder)
        warn, stop = (min(most, total * share // 100) for most, share in (_WARN, _STOP))
        if free < warn:
            text = (
                f"the disk of {folder} has {free // 10**6:,} MB free, "
                f"and the market needs {-(-stop // 10**6):,} MB to run"
            )
            yield Shortage(free < stop, text)


class DiskWatch:
    def __init__(self, data: Path, report: Callable[[str], None]) -> None:
        self._data = data
        self._report = report
        self._quiet_until = 0.0

    def check(self) -> None:
        found = sorted(shortages(self._data), reverse=True)
        if not found:
            return
        if time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + _REMIND_SECONDS
            self._report(f"Warning: {found[0].text}.")
        if found[0].is_full:
            raise OperationError(
                f"the disk is full, so the market is stopped: {found[0].text}. "
                "Nothing is lost. Make room, and start it again."
            )
