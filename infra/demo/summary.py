"""The demo's month on one screen."""

from collections.abc import Sequence
from decimal import Decimal

from rich.console import Console

from infra.demo.results import Results, Row
from infra.replay.report import table_of
from schemas.messages.charges import IMBALANCES, Charge
from schemas.messages.invoicing import Invoice
from schemas.messages.settlement import Statement
from schemas.units import divide


def print_summary(results: Results, console: Console) -> None:
    currency = results.day_ahead[0].currency
    weeks = [
        _prices(results, slice(first, first + 7)) for first in range(0, len(results.day_ahead), 7)
    ]
    parties = [_party(statement) for statement in results.statements if statement.imbalance_wh]
    companies = [
        _invoiced(code, results.invoices)
        for code in sorted({i.participant for i in results.invoices})
    ]
    console.print(table_of(f"Prices in {currency} per MWh", weeks))
    console.print(table_of(f"Imbalances, and {currency} received before tax", parties))
    console.print(table_of(f"Invoices in {currency} with tax", companies))
    pairs = [
        pair
        for day in results.imbalance_prices
        for pair in zip(day.deficit_price_cents, day.surplus_price_cents, strict=True)
    ]
    single = sum(deficit == surplus for deficit, surplus in pairs)
    if single:
        console.print(f"{single:,} intervals had a single price, and {len(pairs) - single:,} two.")
    console.print(
        f"{len({trade.trade_id for trade in results.trades}):,} trades, "
        f"{len(results.activations):,} activations and {len(results.invoices)} invoices."
    )


def _money(cents: int) -> str:
    return f"{Decimal(cents).scaleb(-2):,}"


def _mean(series: Sequence[int]) -> str:
    return _money(divide(sum(series), len(series)))


def _prices(results: Results, days: slice) -> Row:
    auctions, settled = results.day_ahead[days], results.imbalance_prices[days]
    day_ahead = [price for day in auctions for price in day.price_cents]
    return {
        "days": f"{auctions[0].day.day} to {auctions[-1].day:%-d %b}",
        "day-ahead": _mean(day_ahead),
        "lowest": _money(min(day_ahead)),
        "highest": _money(max(day_ahead)),
        "deficit": _mean([price for day in settled for price in day.deficit_price_cents]),
        "surplus": _mean([price for day in settled for price in day.surplus_price_cents]),
    }


def _party(statement: Statement) -> Row:
    return {
        "party": statement.participant,
        "short MWh": f"{divide(-sum(wh for wh in statement.imbalance_wh if wh < 0), 10**6):,}",
        "long MWh": f"{divide(sum(wh for wh in statement.imbalance_wh if wh > 0), 10**6):,}",
        "imbalance": _money(statement.total(*IMBALANCES)),
        "redistribution": _money(statement.total(Charge.REDISTRIBUTION)),
    }


def _invoiced(company: str, invoices: list[Invoice]) -> Row:
    issued = [invoice.total_cents for invoice in invoices if invoice.issuer.code == company]
    received = [invoice.total_cents for invoice in invoices if invoice.payer.code == company]
    return {
        "company": company,
        "invoices": len(issued) + len(received),
        "receives": _money(sum(issued)),
        "pays": _money(sum(received)),
        "net": _money(sum(issued) - sum(received)),
    }
