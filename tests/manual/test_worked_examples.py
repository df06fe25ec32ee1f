"""The manual's worked examples, played through the real stages.

Each test fills a page's sentence with what the market did, and finds that sentence in the page.
"""

import json

from schemas.messages.day_ahead_results import ContestConfirmation, DecideContest
from schemas.messages.intraday import SetIntradayLimits
from schemas.messages.invoicing import DailyNote
from schemas.units import divide, share_out
from tests.manual.printed import blocks_of, text_of
from tests.scene import DAY, Scene, kw, rules, wh
from tests.schemas.files.sheets import kwh
from tests.services.aggregation.town import Town
from tests.services.balancing.room import Room
from tests.services.day_ahead.floor import Floor
from tests.services.intraday.desk import Desk
from tests.services.invoicing.test_notes import auction
from tests.services.priority.test_support import JUNE, Central
from tests.services.scheduling.plans import notify, positions, sale
from tests.services.settlement.months import lei, settle


def says(page, sentence):
    assert sentence in " ".join(text_of(f"docs/{page}").split())


def cleared(buyers_pay):
    """A offers two steps. B wants more than both, and so sets the price."""
    floor = Floor()
    floor.offer("A", "sell", (900, 10), (1400, 5))
    floor.offer("B", "buy", (buyers_pay, 100))
    [(_, _, _, price, sold)] = (e for e in floor.at("15:00").trades() if e[0] == "A")
    return price, sold


def test_two_steps_in_the_auction():
    (low, some), (high, both) = cleared(1200), cleared(1500)
    says("day-ahead.md", "to sell 10 MW at 900, and 5 MW more at 1,400.")
    says("day-ahead.md", f"clears at 1,200, you sell {some:g} MW at {low:,g}.")
    says("day-ahead.md", f"clears at 1,500, you sell all {both:g} at {high:,g}.")


def test_the_day_ahead_guarantee():
    floor = Floor()
    floor.offer("A", "sell", (1500, 100))
    floor.offer("B", "buy", (2000, 10))
    says("day-ahead.md", f"(2,000 + 1.50) \u00d7 1.2 = {floor.guarantee('B')[0]:,g}.")
    reserved, used, _ = floor.at("15:00").guarantee("B")
    says("day-ahead.md", f"(1,500 + 1.50) \u00d7 1.2 = {used:,g} until")
    assert reserved == 0


def test_the_decision_that_corrects_a_confirmation():
    floor = Floor()
    floor.offer("A", "sell", (100, 10))
    floor.offer("B", "buy", (100, 10))
    floor.at("12:00").accept(ContestConfirmation, "B", day=DAY, reason="I asked for 4 MW")
    floor.accept(DecideContest, **json.loads(blocks_of("docs/day-ahead.md", "json")[0]))
    bought = [sum(trade[4] for trade in floor.trades() if trade[0] == code) for code in "BC"]
    assert bought == [4, 6]


def test_an_intraday_order_its_answer_and_its_guarantee():
    desk = Desk()
    desk.place("C", "alone", "buy", 1550, 5, interval=10)
    says("intraday.md", f"(1,550 + 1.50) \u00d7 1.2 = {desk.guarantee('C')[0]:,g}.")
    desk.place("A", "cheap", "sell", 1500, 3)
    desk.place("A", "dear", "sell", 1600, 4)
    answer = desk.place("B", "b7", "buy", 1550, 5)
    [(_, price, traded)], left = desk.sales(), answer.orders[0].open_kw / 1000
    says("intraday.md", f"1,550 gets {traded:g} MW at {price:,g}. Its other {left:g} MW rest")
    shown = json.loads(blocks_of("docs/intraday.md", "json")[0])
    assert answer.model_dump(mode="json", include=set(shown)) == shown


def test_what_a_participants_own_limit_leaves():
    desk = Desk()
    desk.accept(SetIntradayLimits, "A", buy_kw=kw(20))
    for number, (side, other, megawatts) in enumerate([("buy", "sell", 12), ("sell", "buy", 4)]):
        desk.place("B", f"b{number}", other, 1000, megawatts)
        desk.place("A", f"a{number}", side, 1000, megawatts)
    desk.place("A", "open", "buy", 900, 5)
    desk.refuse_order("over-volume-limit", "A", "more", "buy", 900, 7.001)
    desk.place("A", "most", "buy", 900, 7)
    says("intraday.md", "20 \u2212 (12 \u2212 4) \u2212 5 = 7 MW.")


def test_the_smaller_of_two_notifications_counts():
    scene = Scene().at("2025-06-16 09:00").join("A", "B")
    notify(scene, "A", sale("B", 10))
    notify(scene, "B", sale("A", -8))
    sold, bought = (positions(scene)[party][0] / 10**6 for party in "AB")
    says("notifications.md", f"a purchase of 8, then {sold:g} MW count for both")
    assert bought == -sold


def test_a_need_takes_the_cheapest_offers():
    room = Room().plant("A", (2000, 20)).plant("B", (2500, 30)).open()
    assert room.need(25) == [("A", 20, 2000), ("B", 5, 2500)]
    says("balancing.md", "offer 20 MW at 2,000 and 30 MW at 2,500.")
    says("balancing.md", "activates all of the first offer and 5 MW of the second.")


def test_in_romania_both_offers_get_the_dearer_price():
    room = Room(rules("romania")).plant("A", (2000, 20)).plant("B", (2500, 30)).open()
    room.need(25, end="10:15")
    [price] = {trade.price_cents / 100 for code in "AB" for trade in room.energy(code).trades}
    says("balancing.md", f"in Romania both get {price:,g}.")


def test_a_schedule_splits_an_offer():
    def plant():
        return Room().plant("A", (100, 30), (200, 30), (300, 40), running=70).open()

    down = {price: megawatts for _, megawatts, price in plant().need(999, direction="down")}
    up = {price: megawatts for _, megawatts, price in plant().need(999)}
    assert list(up) == [300]
    says("balancing.md", f"| 1 | 100 | 30 | {down[100]:g} | | | 2 | 200 | 30 | {down[200]:g} | |")
    says("balancing.md", f"| 3 | 300 | 40 | {down[300]:g} | {up[300]:g} |")


def test_the_residual_profile():
    town = Town().meter(line=wh(100), feed=wh(100), factory=wh(-60))
    town.declare(A=50, B=40, DSO=10)
    taken = {party: -energy_wh / 10**6 for party, energy_wh in town.positions().items()}
    first = taken["A"] - 60  # The interval meter is A's too.
    sentence = f"count {first:g} and {taken['B']:g} MWh, and the losses are {taken['DSO']:g}."
    says("metering.md", sentence)


def test_the_deficit_and_surplus_prices():
    at_2000 = {"day_ahead_price_cents": (200_000,) * 24}
    month = settle({"SHORT": (10, 9), "LONG": (10, 11)}, at_2000)
    says("settlement.md", f"so it pays {-lei(month, 'SHORT', 'deficit'):,g} for the missing MWh")
    says("settlement.md", f"0.85 = {lei(month, 'LONG', 'surplus'):,g} for its surplus")


def test_a_contract_for_difference():
    def invoiced(auction_price):
        central = Central(fixed_price=1800)
        central.deliver("2025-05", R1=400, R2=300, FREE=300)
        central.produce(auction_price, mwh=0).produce(auction_price, days=JUNE[:1])
        return {code: amount / 24 for code, amount in central.settle().items()}  # For one hour.

    low, high = invoiced(1500), invoiced(2000)
    says("priority.md", f"= {low['WIND']:,g}, of which a supplier with a quota of 40 % bears")
    says("priority.md", f"40 % bears {-low['R1']:,g}.")
    says("priority.md", f"the plant would pay back {-high['WIND']:,g}.")


def test_a_daily_note():
    [note] = auction(price=2000).mail("S", DailyNote)
    for name, line in zip(("Sale", "Tariff"), note.lines, strict=True):
        amounts = (line.value_cents, line.tax_cents, line.value_cents + line.tax_cents)
        says("money.md", f"| {name} | {' | '.join(f'{cents / 100:,.2f}' for cents in amounts)} |")
    says("money.md", f"| The seller receives | | | {note.total_cents / 100:,.2f} |")


def test_a_meter_systems_export():
    [export] = blocks_of("docs/uploads.md", "csv")
    read = kwh(export, point="P1", stamps="end")
    first, second = (float(read["06-30", interval]) / 1000 for interval in (1, 2))
    says("uploads.md", f"as {first:g} MWh in interval 1 and {second:g} MWh in interval 2")


def test_rounding_and_sharing_out():
    says("interpretations.md", f"0.125 becomes {divide(125, 10) / 100} and")
    says("interpretations.md", f"-0.125 becomes {divide(-125, 10) / 100}.")
    first, second, third = (each / 100 for each in share_out(100, dict.fromkeys("ABC", 1)).values())
    says("interpretations.md", f"shares of 1.00 are {first}, {second} and {third}.")
