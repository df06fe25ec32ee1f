from datetime import date

from schemas._unchecked import unchecked
from schemas.messages.intraday import Order, OrderStatus
from schemas.messages.terms import Side


def test_an_unchecked_record_cannot_be_told_from_a_checked_one():
    contract = {"length": 1, "interval": 9, "day": date(2025, 6, 17)}
    terms = {"side": Side.BUY, "price_cents": 1, "open_kw": 100, "status": OrderStatus.OPEN}
    fields = {"order_id": "7", "participant": "ALPHA", **terms, **contract}
    quick, checked = unchecked(Order)(**fields), Order(**fields)
    assert quick == checked
    assert hash(quick) == hash(checked)
    assert quick.model_dump_json() == checked.model_dump_json()
    assert quick.model_copy(update={"open_kw": 0}) == checked.but(open_kw=0)
