"""What the demo's month left on the topics, as rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from infra.demo.month import MONTH
from schemas.calendar import days_of, instant_text, month_of
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.dispatch import Activation
from schemas.messages.estimates import ImbalanceEstimate
from schemas.messages.invoicing import Billing, Invoice
from schemas.messages.payments import LedgerEntry
from schemas.messages.priority import SupportRun
from schemas.messages.settlement import ImbalancePrices, ResidualNote, Statement
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR
from schemas.messages.trades import Trade
from schemas.rulebooks._settlement_days import settlement_rulebook
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text, mw_text, mwh_text
from streams.catalogue.balancing import ACTIVATIONS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.estimator import PARTY_ESTIMATES
from streams.catalogue.exchange import TRADES
from streams.catalogue.invoicing import INVOICES, LEDGER
from streams.catalogue.priority import SUPPORT
from streams.catalogue.settlement import IMBALANCE_PRICES, STATEMENTS, SYSTEM_RESULTS
from streams.client import Access, latest

Row = dict[str, Any]


@dataclass(frozen=True)
class Results:
    starts: list[int]
    day_ahead: list[DayAheadPrices]
    imbalance_prices: list[ImbalancePrices]
    trades: list[Trade]
    activations: list[Activation]
    estimates: list[ImbalanceEstimate]
    statements: list[Statement]
    invoices: list[Invoice]
    ledger: list[LedgerEntry]
    residual: ResidualNote
    lead: int = 0
    """How many intervals before its first trading day the settled month begins."""

    def files(self) -> dict[str, list[Row]]:
        return {
            "prices.csv": list(self._prices()),
            "trades.csv": [_trade(trade) for trade in self.trades],
            "activations.csv": [_activation(activation) for activation in self.activations],
            "imbalances.csv": list(self._imbalances()),
            "operator.csv": list(self._operator()),
            "ledger.csv": list(self._ledger()),
            "invoices.csv": [_invoice(invoice) for invoice in self.invoices],
        }

    def _operator(self) -> Iterator[Row]:
        amounts = {part.name: part.amount_cents for part in self.residual.parts}
        amounts |= {
            "residual": self.residual.residual_cents,
            "retained": self.residual.retained_cents,
        }
        return ({"item": name, "cost": money_text(cents)} for name, cents in amounts.items())

    def _ledger(self) -> Iterator[Row]:
        for entry in self.ledger:
            for posting in entry.postings:
                yield {
                    **entry.model_dump(exclude={"postings"}),
                    "account": posting.account,
                    "debit": money_text(posting.amount_cents),
                }

    def _prices(self) -> Iterator[Row]:
        """A row of prices for each interval of the trading days.

        An hour that the next month settles has no imbalance prices yet.
        """
        starts = iter(self.starts)
        settled = [
            (money_text(deficit), money_text(surplus))
            for day in self.imbalance_prices
            for deficit, surplus in zip(
                day.deficit_price_cents, day.surplus_price_cents, strict=True
            )
        ]
        pairs = iter([*settled[self.lead :], *[("", "")] * self.lead])
        for auction in self.day_ahead:
            for index, price in enumerate(auction.price_cents):
                deficit, surplus = next(pairs)
                yield {
                    "start": instant_text(next(starts)),
                    "day_ahead_price": money_text(price),
                    "volume": mw_text(auction.sold_kw[index]),
                    "deficit_price": deficit,
                    "surplus_price": surplus,
                }

    def _imbalances(self) -> Iterator[Row]:
        lead_ms = self.starts[self.lead] - self.starts[0]
        for statement in self.statements:
            if statement.imbalance_wh:
                estimated = _estimated(self.estimates, statement, self.lead)
                for start, energy, cents, (estimated_wh, estimated_cents) in zip(
                    self.starts,
                    statement.imbalance_wh,
                    statement.imbalance_cents,
                    estimated,
                    strict=True,
                ):
                    yield {
                        "party": statement.participant,
                        "start": instant_text(start - lead_ms),
                        "imbalance": mwh_text(energy),
                        "amount": money_text(cents),
                        "estimated_imbalance": mwh_text(estimated_wh) if self.estimates else "",
                        "estimated_amount": money_text(estimated_cents) if self.estimates else "",
                    }


def await_results(
    market: Access, *, estimated: bool = True, rulebook: Rulebook | None = None
) -> None:
    """Wait for invoicing and the estimator, which run behind settlement."""
    statements = market.read(STATEMENTS, Statement)
    lead = _lead_of(rulebook) if rulebook else 0
    operators = {MARKET_OPERATOR, SYSTEM_OPERATOR}
    operators.update(run.central_supplier for run in market.read(SUPPORT, SupportRun))
    market.wait_for(INVOICES, Billing, lambda billed: {b.operator for b in billed} == operators)

    def caught_up(estimates: list[ImbalanceEstimate]) -> bool:
        newest = latest(estimates)
        return all(
            _estimated(newest, s, lead) == list(zip(s.imbalance_wh, s.imbalance_cents, strict=True))
            for s in statements
        )

    if estimated:
        market.wait_for(PARTY_ESTIMATES, ImbalanceEstimate, caught_up)


def collect(market: Access, rulebook: Rulebook, *, estimated: bool = True) -> Results:
    """Gather the month's results. They have estimates only if the month is `estimated`."""
    await_results(market, estimated=estimated, rulebook=rulebook)
    trades = (trade for trade in market.read(TRADES, Trade) if month_of(trade.day) == MONTH)
    return Results(
        starts=[start for day in days_of(MONTH) for start in rulebook.on(day).calendar.starts(day)],
        day_ahead=[
            prices
            for prices in market.read(DAY_AHEAD_PRICES, DayAheadPrices)
            if month_of(prices.day) == MONTH
        ],
        imbalance_prices=market.read(IMBALANCE_PRICES, ImbalancePrices),
        trades=sorted(trades, key=lambda t: (t.start_ms, t.market)),
        activations=[e for e in market.read(ACTIVATIONS, Activation) if month_of(e.day) == MONTH],
        estimates=latest(market.read(PARTY_ESTIMATES, ImbalanceEstimate)) if estimated else [],
        statements=market.read(STATEMENTS, Statement),
        invoices=market.read(INVOICES, Invoice),
        ledger=market.read(LEDGER, LedgerEntry),
        residual=market.read(SYSTEM_RESULTS, ResidualNote)[-1],
        lead=_lead_of(rulebook),
    )


def _lead_of(rulebook: Rulebook) -> int:
    first = days_of(MONTH)[0]
    settled = settlement_rulebook(rulebook, MONTH).on(first).calendar
    return settled.locate(rulebook.on(first).calendar.at(first))[1] - 1


def _estimated(
    estimates: list[ImbalanceEstimate], statement: Statement, lead: int
) -> list[tuple[int, int]]:
    """The estimates, which go by trading days, for the statement's intervals.

    A party that began in mid-month has none for the days before.
    """
    found = [
        pair
        for estimate in estimates
        if (estimate.party, month_of(estimate.day)) == (statement.participant, MONTH)
        and estimate.amount_cents
        for pair in zip(estimate.imbalance_wh, estimate.amount_cents, strict=True)
    ]
    found = found[: len(found) - lead]
    return [(0, 0)] * (len(statement.imbalance_wh) - len(found)) + found


def _trade(trade: Trade) -> Row:
    return {
        "trade_id": trade.trade_id,
        "market": trade.market,
        "start": instant_text(trade.start_ms),
        "participant": trade.participant,
        "side": trade.side,
        "price": money_text(trade.price_cents),
        "quantity": mw_text(trade.power_kw),
    }


def _activation(activation: Activation) -> Row:
    return {
        "activation_id": activation.activation_id,
        "start": instant_text(activation.start_ms),
        "unit": activation.unit,
        "product": activation.product,
        "direction": activation.direction,
        "price": money_text(activation.price_cents),
        "quantity": mw_text(activation.power_kw),
    }


def _invoice(invoice: Invoice) -> Row:
    return {
        "number": invoice.number,
        "issuer": invoice.issuer.code,
        "payer": invoice.payer.code,
        "charge": invoice.charge,
        "energy": mwh_text(sum(line.energy_wh for line in invoice.lines)),
        "net": money_text(invoice.net_cents),
        "tax": money_text(invoice.tax_cents),
        "total": money_text(invoice.total_cents),
        "currency": invoice.currency,
        "issued_on": invoice.issued_on,
        "due_on": invoice.due_on,
    }
