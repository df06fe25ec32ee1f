"""The two ways to get jars from a Maven repository into a folder."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from infra.broker.jars import Jar
from infra.processes import spawn, stop_all
from schemas.errors import OperationError

ReportCount = Callable[[int], None]
Fetch = Callable[[Sequence[Jar], Path, ReportCount], None]

_ADVICE = "Without a network, name a folder that holds the jars (see docs/broker.md)."

_PROJECT = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>wattbus</groupId><artifactId>broker</artifactId><version>1</version>
  <dependencies>{dependencies}</dependencies>
</project>
"""

# The list of jars is complete, so Maven must not add to it.
_DEPENDENCY = """
<dependency>
  <groupId>{jar.group}</groupId>
  <artifactId>{jar.artifact}</artifactId>
  <version>{jar.version}</version>
  <exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>
</dependency>
"""


def fetch_with_maven(jars: Sequence[Jar], folder: Path, report: ReportCount) -> None:
    dependencies = "".join(_DEPENDENCY.format(jar=jar) for jar in jars)
    (folder / "pom.xml").write_text(_PROJECT.format(dependencies=dependencies))
    log = folder / "maven.log"
    command = ["mvn", "--batch-mode", "dependency:copy-dependencies", "-DoutputDirectory=."]
    maven = spawn(command, log=log, cwd=folder)
    try:
        while maven.poll() is None:
            time.sleep(0.1)
            output = log.read_text(errors="replace")
            report(sum(jar.name in output for jar in jars))
    finally:
        stop_all([maven], grace_seconds=2)
    if maven.returncode != 0:
        raise OperationError(f"mvn could not fetch Kafka: {_maven_complaint(log)}\n{_ADVICE}")
    report(len(jars))


def _maven_complaint(log: Path) -> str:
    lines = log.read_text(errors="replace").splitlines()
    return next((line for line in lines if line.startswith("[ERROR]")), " ".join(lines[-3:]))


def fetch_with_jgo(
    jars: Sequence[Jar],
    folder: Path,
    report: ReportCount,
    remote_repos: dict[str, str] | None = None,
) -> None:
    from jgo.maven import MavenContext  # Slow to import, and needed once in a lifetime.

    context = MavenContext(repo_cache=folder / "repository", remote_repos=remote_repos, timeout=60)
    for count, jar in enumerate(jars, start=1):
        artifact = context.project(jar.group, jar.artifact).at_version(jar.version).artifact()
        try:
            artifact.resolve().replace(folder / jar.name)
        except (OSError, RuntimeError) as error:
            raise OperationError(f"could not fetch {jar.name}: {error}\n{_ADVICE}") from error
        report(count)
