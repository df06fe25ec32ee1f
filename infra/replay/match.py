"""`wattbus match`: a stream of intraday orders."""

from datetime import date
from pathlib import Path

from infra.replay.report import Report
from infra.replay.venue import codes_for, open_market, venue
from schemas.errors import InputError
from schemas.files.order_events import read_order_events
from schemas.messages.registry import Role
from schemas.messages.terms import Side
from schemas.messages.trades import Trade
from schemas.rulebooks.rulebook import load_rulebook
from schemas.units import money_text, mw_text
from services.intraday.checks import session_hours
from streams.catalogue.exchange import TRADES

# The file names no day. One with a hundred quarter-hours has room for any interval.
LONG_DAY = date(2025, 10, 26)
_COLUMNS = {"price_cents": "price", "interval": "interval"}


def match_file(path: Path, *, on_bus: bool = False) -> Report:
    rulebook = load_rulebook("open")
    events = read_order_events(path, LONG_DAY)
    codes = codes_for(participant for _, participant, _ in events)
    opens, _ = session_hours(rulebook.on(LONG_DAY), LONG_DAY, 1)
    with venue(rulebook, "intraday", on_bus=on_bus) as market:
        open_market(market, opens, LONG_DAY, codes.values(), Role.TRADER)
        # All through the operator's inbox, which keeps the file's order.
        answers = market.submit([event.but(participant=codes[name]) for _, name, event in events])
        trades = market.read(TRADES, Trade)
    rejected = [(row, a) for (row, _, _), a in zip(events, answers, strict=True) if not a.accepted]
    if bad := [
        row.error(_COLUMNS[a.field], a.reason) for row, a in rejected if a.field in _COLUMNS
    ]:
        raise InputError("\n".join(map(str, bad[:50])))
    sellers = {trade.trade_id: trade.order_id for trade in trades if trade.side is Side.SELL}
    return {
        "trades": [
            {
                "buy_order": trade.order_id,
                "sell_order": sellers[trade.trade_id],
                "interval": trade.interval,
                "price": money_text(trade.price_cents),
                "quantity": mw_text(trade.power_kw),
            }
            for trade in trades
            if trade.side is Side.BUY
        ],
        "rejections": [
            {
                "line": row.line,
                "order_id": row.text("order_id"),
                "code": answer.code,
                "reason": answer.reason,
                "article": answer.article,
            }
            for row, answer in rejected
        ],
    }
