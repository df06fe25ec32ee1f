"""What a sandbox keeps in its folder beside the market: its seed, its progress and its events."""

from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from infra.private_files import write_private
from schemas.errors import InputError
from schemas.messages.scheduling import NotificationLine

FILE_NAME = "sandbox.json"


class Outage(BaseModel):
    """A plant makes nothing from `start_ms`, when its owner learns of it, until `end_ms`."""

    asset: str
    start_ms: int
    end_ms: int


class Story(BaseModel):
    """All else is worked out from the seed and from the market's own topics.

    The companies have done their duties up to `done_ms`. History is played until `live_ms`.
    `taken` are the companies that the user plays. A sandbox that `follows_demo` has its cast
    registered already, with the left bank and the central supplier. `notified` has the market
    makers' last accepted notifications, by day and party.
    """

    seed: int
    first_day: date
    live_ms: int
    follows_real_clock: bool = False
    follows_demo: bool = False
    done_ms: int = 0
    unsettled: str = ""
    taken: set[str] = set()
    outages: list[Outage] = []
    spikes: set[date] = set()
    notified: dict[date, dict[str, tuple[NotificationLine, ...]]] = {}

    def save(self, folder: Path) -> None:
        write_private(folder / FILE_NAME, self.model_dump_json(indent=2) + "\n")


def load_story(folder: Path) -> Story | None:
    path = folder / FILE_NAME
    try:
        return Story.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"{path}, {'.'.join(map(str, problem['loc']))}: {problem['msg']}"
        ) from None
