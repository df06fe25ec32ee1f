"""`wattbus settle`: one month's imbalances."""

from pathlib import Path

from infra.replay.report import Report
from infra.replay.venue import codes_for, open_market, venue
from schemas.calendar import days_of, instant_text
from schemas.errors import InputError
from schemas.files.month import read_month, with_parameters
from schemas.messages.base import Complete
from schemas.messages.settlement import (
    Charge,
    ImbalancePrices,
    SettlementRun,
    SettleMonth,
    Statement,
)
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text
from services.settlement.runs import UPSTREAM
from streams.catalogue.settlement import IMBALANCE_PRICES, RUNS, STATEMENTS


def settle_folder(folder: Path, rulebook: Rulebook, month: str, *, on_bus: bool = False) -> Report:
    rulebook, days = with_parameters(rulebook, folder), days_of(month)
    rules = rulebook.on(days[-1])
    if rules.settlement.method != "dual_price":
        raise InputError(
            f"{rulebook.source}: the method {rules.settlement.method} is not available"
        )
    files = read_month(folder, month, rulebook)
    codes = codes_for(position.party for position in files.metered)
    with venue(rulebook, "settlement", on_bus=on_bus) as market:
        open_market(market, rules.calendar.end_of(days[-1]), days[0], codes.values())
        market.publish("day-ahead", files.prices)
        market.publish("scheduling", (p.but(party=codes[p.party]) for p in files.contracted))
        market.publish("metering", (p.but(party=codes[p.party]) for p in files.metered))
        market.publish(
            "balancing",
            (u.but(party=codes[u.party], provider=codes[u.party]) for u in files.balancing),
        )
        for stage in UPSTREAM:
            market.publish(stage, [Complete(stage=stage, through=days[-1])])
        [answer] = market.submit([SettleMonth(submission_id="settle", month=month)])
        if not answer.accepted:
            raise InputError(f"{folder}: {answer}")
        prices = market.read(IMBALANCE_PRICES, ImbalancePrices)
        statements = {each.participant: each for each in market.read(STATEMENTS, Statement)}
        [run] = market.read(RUNS, SettlementRun)
    return {
        "intervals": [
            {
                "start": instant_text(start),
                "deficit_price": money_text(day.deficit_price_cents[index]),
                "surplus_price": money_text(day.surplus_price_cents[index]),
            }
            for day in prices
            for index, start in enumerate(rulebook.on(day.day).calendar.starts(day.day))
        ],
        "parties": [{"party": name, **totals_of(statements[code])} for name, code in codes.items()],
        "residual": money_text(run.residual_cents),
        "retained": money_text(run.retained_cents),
    }


def totals_of(statement: Statement) -> dict[str, str]:
    totals = {
        "imbalance": statement.total(Charge.SURPLUS, Charge.DEFICIT),
        "balancing": statement.total(Charge.BALANCING_UP, Charge.BALANCING_DOWN),
        "penalties": statement.total(Charge.PENALTIES),
        "redistribution": statement.total(Charge.REDISTRIBUTION),
    }
    return {name: money_text(cents) for name, cents in totals.items()}
