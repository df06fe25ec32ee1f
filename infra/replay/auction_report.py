"""What `wattbus clear` prints."""

from infra.replay.report import Report
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.day_ahead_results import AuctionSummary, OfferResult
from schemas.units import money_text, mw_text


def auction_report(
    prices: list[DayAheadPrices], results: list[OfferResult], summary: AuctionSummary
) -> Report:
    fills = sorted((fill.order_id, fill.power_kw) for result in results for fill in result.fills)
    blocks = sorted((b for result in results for b in result.blocks), key=lambda b: b.order_id)
    return {
        "prices": [
            {
                "zone": zone.zone,
                "interval": index + 1,
                "price": money_text(price),
                "basis": zone.basis[index],
                "sold": mw_text(zone.sold_kw[index]),
                "bought": mw_text(zone.bought_kw[index]),
                "net_position": mw_text(zone.sold_kw[index] - zone.bought_kw[index]),
            }
            for zone in prices
            for index, price in enumerate(zone.price_cents)
        ],
        "fills": [{"order_id": order_id, "quantity": mw_text(kw)} for order_id, kw in fills],
        "blocks": [block.model_dump() for block in blocks],
        "flows": [
            {
                "from_zone": f.from_zone,
                "to_zone": f.to_zone,
                "interval": i,
                "quantity": mw_text(kw),
                "congestion_rent": money_text(f.congestion_rent_cents[i - 1]),
            }
            for f in summary.flows
            for i, kw in enumerate(f.power_kw, 1)
            if kw
        ],
        "welfare": money_text(summary.welfare_cents),
        "optimal": summary.optimal,
        "gap": money_text(summary.gap_cents),
    }
