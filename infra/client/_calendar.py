"""The market's days and products, as the portal describes them."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from infra.client._http import Connection
from infra.client._types import Fields, Product
from infra.client._units import from_ms, to_ms

_MINUTE = 60_000
_DAYS_REMEMBERED = 16


class Timetable:
    def __init__(self, connection: Connection, zone: ZoneInfo) -> None:
        self.zone = zone
        self._connection = connection
        self._days: dict[date, Fields] = {}

    async def _day(self, day: date) -> Fields:
        if (known := self._days.get(day)) is None:
            known = self._days[day] = await self._connection.get(f"/api/days/{day}", {})
            if len(self._days) > _DAYS_REMEMBERED:
                del self._days[next(iter(self._days))]
        return known

    async def edges(self, day: date, market: str) -> list[int]:
        """The start of each of a day's intervals, and then the day's end."""
        known = await self._day(day)
        return [*known["starts_ms"][market], known["gates_ms"]["delivery_ends"]]

    async def product(self, day: date, interval: int, length: int) -> Product:
        edges = await self.edges(day, "intraday")
        session = (await self._day(day))["intraday_sessions_ms"][interval - 1]
        instants = edges[interval - 1], edges[interval - 1 + length], *session
        return Product(day, interval, length, *(from_ms(each, self.zone) for each in instants))

    async def product_of(self, message: Mapping[str, Any]) -> Product:
        day = date.fromisoformat(message["day"])
        return await self.product(day, message["interval"], message["length"])

    async def locate(self, start: datetime | str, market: str) -> tuple[date, int]:
        """The day and the interval that begin at this time."""
        local = from_ms(instant := to_ms(start, self.zone), self.zone)
        if instant not in (edges := await self.edges(local.date(), market)):
            minutes = (edges[1] - edges[0]) // _MINUTE
            raise ValueError(f"expected the start of an interval of {minutes} minutes, got {local}")
        return local.date(), edges.index(instant) + 1

    async def length_of(self, day: date, minutes: int | None) -> int:
        """How many intervals last so long. One by default."""
        edges = await self.edges(day, "intraday")
        each = (edges[1] - edges[0]) // _MINUTE
        if minutes is not None and (minutes <= 0 or minutes % each):
            raise ValueError(f"minutes, value {minutes}: expected a multiple of {each}")
        return minutes // each if minutes else 1

    async def is_traded(self, day: date, minutes: int) -> bool:
        """A market of an earlier release does not say, and is given the benefit of the doubt."""
        return minutes in (await self._day(day)).get("intraday_lengths_minutes", [minutes])
