"""The user's cache of jars, filled on first use."""

import fcntl
import shutil
from collections.abc import Sequence
from pathlib import Path

from platformdirs import user_cache_path
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress

from infra.broker.fetching import Fetch, fetch_with_jgo, fetch_with_maven
from infra.broker.jars import Jar, verified
from schemas.errors import OperationError


def cache_folder() -> Path:
    return user_cache_path("wattbus") / "jars"


def cached(jars: Sequence[Jar], folder: Path, fetch: Fetch | None = None) -> list[Path]:
    """The jars' paths in the cache, after fetching those that are missing or damaged."""
    if _lacking(jars, folder):
        try:
            _fill(jars, folder, fetch or _usual_fetch())
        except OSError as error:
            raise OperationError(f"cannot keep Kafka's jars in {folder}: {error}") from error
    return [folder.absolute() / jar.name for jar in jars]


def _usual_fetch() -> Fetch:
    # Maven comes first because it knows the site's mirrors, proxies and credentials.
    return fetch_with_maven if shutil.which("mvn") else fetch_with_jgo


def _lacking(jars: Sequence[Jar], folder: Path) -> list[Jar]:
    return [jar for jar in jars if jar.fault_in(folder)]


def _fill(jars: Sequence[Jar], folder: Path, fetch: Fetch) -> None:
    """Fetch the jars that the cache lacks.

    Only whole, checked files enter it, and one process fetches at a time.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        lacking = _lacking(jars, folder)  # Whoever held the lock may have done the work.
        if not lacking:
            return
        staging = folder.absolute() / "staging"
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir()
        _fetch_with_progress(lacking, staging, fetch)
        for path in verified(lacking, staging, "the Maven repository"):
            path.replace(folder / path.name)
        shutil.rmtree(staging)


def _fetch_with_progress(jars: Sequence[Jar], staging: Path, fetch: Fetch) -> None:
    columns = ("Fetching Apache Kafka (first use only)", BarColumn(), MofNCompleteColumn(), "jars")
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as progress:
        task = progress.add_task("jars", total=len(jars))
        fetch(jars, staging, lambda count: progress.update(task, completed=count))
