"""Which jars make up Kafka, and the proof that a folder holds exactly those."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from schemas.errors import OperationError

# Kafka 4.3.0 to 4.4.0 can leave a committed transaction open for ever after a crash
# (KAFKA-20734). The last of them still serves the folders that it formatted, as no older one can.
RELEASE, FORMER_RELEASE = "4.2.2", "4.4.0"


@dataclass(frozen=True)
class Jar:
    group: str
    artifact: str
    version: str
    sha256: str

    @property
    def name(self) -> str:
        return f"{self.artifact}-{self.version}.jar"

    def fault_in(self, folder: Path) -> str | None:
        """What is wrong with this jar in a folder, if anything."""
        try:
            with (folder / self.name).open("rb") as file:
                found = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            return f"{self.name}: {error.strerror}"
        if found != self.sha256:
            return f"{self.name}: expected SHA-256 {self.sha256}, found {found}"
        return None


def kafka_jars(release: str = RELEASE) -> list[Jar]:
    jars, listing = [], files("infra.broker").joinpath(f"jars-{release}.txt")
    for line in listing.read_text("ascii").splitlines():
        if not line.startswith("#"):
            sha256, coordinates = line.split()
            group, artifact, version = coordinates.split(":")
            jars.append(Jar(group, artifact, version, sha256))
    return jars


def verified(jars: Sequence[Jar], folder: Path, source: str) -> list[Path]:
    """The jars' paths in a folder. `source` says in an error where they came from."""
    faults = [fault for jar in jars if (fault := jar.fault_in(folder))]
    if faults:
        raise OperationError(
            f"{len(faults)} of {len(jars)} Kafka jars from {source} are missing or altered; "
            f"the first is {faults[0]}"
        )
    return [folder.absolute() / jar.name for jar in jars]
