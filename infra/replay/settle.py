"""`wattbus settle`: one month's imbalances, from a folder of files or from a stored run."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from infra.archive import Archive
from infra.replay.report import Report
from infra.replay.venue import codes_for, open_market, venue
from schemas.calendar import days_of, instant_text
from schemas.errors import InputError, OperationError
from schemas.files.month import MonthFiles, read_month, with_parameters
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.base import Barrier, Complete, Message
from schemas.messages.charges import IMBALANCES, Charge
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement import (
    ImbalancePrices,
    ResidualNote,
    SettleMonth,
    Statement,
    SystemResult,
)
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks._settlement_days import by_national_days, in_national_time
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text, mwh_text
from services.settlement.results import results
from services.settlement.runs import BEHIND_METERING, UPSTREAM
from streams.catalogue.settlement import IMBALANCE_PRICES, STATEMENTS, SYSTEM_RESULTS
from streams.client import Access


def settle_folder(folder: Path, rulebook: Rulebook, month: str, *, on_bus: bool = False) -> Report:
    rulebook, days = with_parameters(rulebook, folder), days_of(month)
    if by_national_days(rulebook, month) or rulebook.on(days[0]).settlement.files_by_national_days:
        rulebook = in_national_time(rulebook)
    files = read_month(folder, month, rulebook)
    codes = codes_for(files.positions)
    request = SettleMonth(submission_id="settle", sender=MARKET_OPERATOR, month=month)
    with venue(rulebook, "settlement", on_bus=on_bus) as market:
        open_market(
            market, rulebook.on(days[-1]).calendar.end_of(days[-1]), days[0], codes.values()
        )
        _publish(market, files, codes)
        for stage in UPSTREAM:
            market.publish(stage, [Complete(stage=stage, through=days[-1])])
        for stage in BEHIND_METERING:
            market.publish(stage, [Barrier(request=request.key, stage=stage)])
        [answer] = market.submit([request])
        if not answer.accepted:
            raise InputError(f"{folder}: {answer}")
        topics = IMBALANCE_PRICES, SYSTEM_RESULTS, STATEMENTS
        found = [message for topic in topics for message in market.find(topic, month)]
    return _report(found, {code: name for name, code in codes.items()}, rulebook)


def settle_archive(archive: Archive, month: str | None, number: int | None) -> Report:
    """Repeat a stored run under its own rulebook, and hold it to the statements that it issued."""
    repeated = archive.repeat(month, number)
    found = list(results(repeated.days, repeated.settled, repeated.run, repeated.rulebook))
    again = {each.participant: each for each in found if isinstance(each, Statement)}
    stored = archive.statements(repeated.run)
    if differing := [
        code for code in sorted(again | stored) if again.get(code) != stored.get(code)
    ]:
        raise OperationError(
            f"the input of run {repeated.run.key} does not give the stored statements of "
            f"{', '.join(differing)}"
        )
    return _report(found, {}, repeated.rulebook) | {"run": repeated.run.key, "repeated": True}


def _publish(market: Access, files: MonthFiles, codes: Mapping[str, str]) -> None:
    contracted: list[Message] = []
    metered: list[Message] = []
    for day, place in files.grid.days():
        for name, (sold_wh, made_wh) in files.positions.items():
            party, sold = codes[name], sold_wh[place]
            contracted.append(
                ContractedPosition(party=party, day=day, energy_wh=sold, planned_wh=())
            )
            metered.append(MeteredPosition(party=party, day=day, energy_wh=made_wh[place]))
    market.publish("scheduling", contracted)
    market.publish("aggregation", metered)
    market.publish("day-ahead", files.prices)
    market.publish("settlement", files.system)
    market.publish(
        "balancing", (u.but(party=codes[u.party], provider=codes[u.party]) for u in files.balancing)
    )


def _report(found: list[Message], names: Mapping[str, str], rulebook: Rulebook) -> Report:
    system = {each.day: each for each in found if isinstance(each, SystemResult)}
    [note] = (each for each in found if isinstance(each, ResidualNote))
    return {
        "intervals": [
            {
                "start": instant_text(start),
                "deficit_price": money_text(day.deficit_price_cents[index]),
                "surplus_price": money_text(day.surplus_price_cents[index]),
                "system_imbalance": mwh_text(system[day.day].imbalance_wh[index]),
            }
            for day in found
            if isinstance(day, ImbalancePrices)
            for index, start in enumerate(rulebook.on(day.day).calendar.starts(day.day))
        ],
        "parties": list(_parties((each for each in found if isinstance(each, Statement)), names)),
        "residual": money_text(note.residual_cents),
        "retained": money_text(note.retained_cents),
        "intervals_not_closed": sum(len(each.beyond_tolerance) for each in system.values()),
    }


def _parties(statements: Iterable[Statement], names: Mapping[str, str]) -> Iterable[dict[str, str]]:
    for statement in statements:
        totals = {
            "imbalance": statement.total(*IMBALANCES),
            "balancing": statement.total(Charge.BALANCING_UP, Charge.BALANCING_DOWN),
            "penalties": statement.total(Charge.PENALTIES),
            "redistribution": statement.total(Charge.REDISTRIBUTION),
        }
        totals["other"] = statement.total(*Charge) - sum(totals.values())
        party = names.get(statement.participant, statement.participant)
        yield {"party": party} | {name: money_text(cents) for name, cents in totals.items()}
