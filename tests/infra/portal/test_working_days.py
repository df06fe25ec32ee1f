"""Each role's day in the browser. The back office moves the shared market's clock on by a month,
so this file's name sorts it last.
"""

import csv
from datetime import datetime

from playwright.sync_api import expect

from infra.invented import invented_eic
from schemas.calendar import instant_of
from tests.infra.portal.screen import (
    PASTE,
    card,
    click,
    confirm,
    dialog,
    fill,
    go,
    inspect,
    row,
    send_form,
)
from tests.infra.portal.site import OPEN, TRADED
from tests.infra.portal.web import Web


def at(local):
    return instant_of(datetime.fromisoformat(local))


def personal(site, code, person, rights="trading"):
    company = site.web(code)
    company.accept("issue-token", person=person, rights=rights, expires_ms=at("2026-01-01T00:00Z"))
    return company.get(f"/api/tokens/{person}")["token"]


def test_a_trader_orders_from_the_keyboard_amends_cancels_and_sees_a_halt(site, visit):
    web = site.join("DESK")
    maker = site.join("MAKER")
    maker.accept("place-order", **site.order("sell", 22, 900_000, 2_000, length=2))
    page = visit(personal(site, "DESK", "morning"), "Trading")
    grid, ticket = card(page, "Open products"), card(page, "New intraday order")
    product = row(grid, "3 Oct, 21:00\u201323:00")
    expect(product).to_contain_text("9,000.00")
    product.get_by_role("button").press("Enter")
    card(page, "Ladder").get_by_role("button", name="order to buy 2.0 MW at 9000").press("Enter")
    fill(ticket, quantity="1,500")
    expect(ticket).to_contain_text("1,500 is ambiguous. Write 1500 or 1.5.")
    fill(ticket, quantity="60")
    ticket.get_by_label("Quantity").press("Enter")
    # 60 MW for two hours at 9,000.
    for text in ("1,080,000.00 MDL", "120.0 MWh", "Unusual price", "Unusual size"):
        expect(dialog(page)).to_contain_text(text)
    inspect(page, "order")
    assert web.messages("/api/outbox", type="Order") == []
    dialog(page).get_by_role("button", name="Close").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(dialog(page)).to_contain_text("2.0 MW traded, 58.0 MW open")
    expect(dialog(page).get_by_role("button", name="Done")).to_be_focused()
    page.keyboard.press("Enter")
    expect(row(grid, "3 Oct, 22:00\u201323:00").get_by_role("cell").nth(6)).to_have_text("2.0")

    click(card(page, "Ladder"), "Amend")
    maker.accept("place-order", **site.order("sell", 22, 900_000, 8_000, length=2))
    expect(card(page, "Ladder")).to_contain_text("50.0")
    fill(dialog(page), price="8,000.50")
    click(dialog(page), "Review")
    # What traded while the form was open is not offered again: 50 MW for two hours at 8,000.50.
    for text in ("50.0 MW is left of the 58.0 MW", "800,050.00 MDL"):
        expect(dialog(page)).to_contain_text(text)
    confirm(page)
    expect(card(page, "Ladder")).to_contain_text("8,000.50")
    web.accept("place-order", **site.order("buy", 5, 100))
    expect(row(card(page, "Your intraday orders"), "open")).to_have_count(3)  # With the heading.
    inspect(page, "trading")
    click(page, "Cancel all")
    confirm(page, "50.0 MW withdrawn")
    cancelled = row(card(page, "Your intraday orders"), "8,000.50")
    expect(cancelled.get_by_role("cell").nth(3)).to_have_text("\u2013")
    assert {o["status"] for o in web.messages("/api/outbox", type="Order", latest="true")} == {
        "cancelled"
    }

    site.operator.accept("halt-intraday", halted=True, reason="A fault in the grid.")
    try:
        expect(page.locator("#banners")).to_contain_text("halted since 2 Oct, 19:45: A fault")
        expect(ticket.get_by_label("Quantity")).to_have_count(0)
    finally:
        site.operator.accept("halt-intraday", halted=False, reason="Mended.")
    go(page, "People")
    expect(row(card(page, "Who sent what"), "morning")).to_have_count(3)


def test_a_trader_pastes_an_offer_with_a_block_and_sees_the_guarantee_that_it_takes(site, visit):
    web, page = site.join("PASTER"), visit("PASTER", "Offers")
    editor = card(page, "Edit your offer")
    fill(editor, side="buy")
    first = editor.get_by_label("1 · 00:00, Price 1", exact=True)
    first.evaluate(PASTE, "1000\t10\n" * 25)
    expect(dialog(page)).to_contain_text("Nothing was pasted")
    click(dialog(page), "Close")
    first.evaluate(PASTE, "1,200.00\t10\t1000\t5\r\n" * 24)
    click(editor, "Add a block")
    editor.get_by_label("Block 1, Name").evaluate(PASTE, "day\t9\t12\t1500\t2\n")
    # 24 x (12,000 + 5,000) + 4 x 3,000, and 1.50 of tariff on 368 MWh, with 20 % of tax on both.
    needed_cents = (42_000_000 + 368 * 150) * 12 // 10
    expect(editor).to_contain_text(f"Guarantee needed{needed_cents / 100:,.2f} MDL")
    assert editor.locator(".chart").evaluate("chart => chart.data[0].x") == [0, 10, 15]
    inspect(page, "offers")
    click(editor, "Review")
    assert "420,000.00 MDL" in confirm(page)
    [offer] = web.messages("/api/outbox", type="StandingOffer")
    assert (len(offer["steps"]), offer["reserved_cents"]) == (48, needed_cents)
    assert [leg["interval"] for leg in offer["blocks"][0]["legs"]] == [9, 10, 11, 12]


def test_a_party_sees_a_mismatch_on_any_page_and_mends_it(site, visit):
    def exchange(other, power_kw):
        line = {"kind": "exchange", "reference": other, "power_kw": [0] * 23 + [power_kw]}
        return {"day": str(OPEN), "lines": [line]}

    ours, theirs = site.join("OURS"), site.join("THEIRS")
    ours.accept("notification", **exchange("THEIRS", 7_000))
    theirs.accept("notification", **exchange("OURS", -5_000))
    page = visit("OURS", "Day-ahead")
    expect(page.locator("#banners")).to_contain_text("Mend it by 3 Oct, 22:00")
    click(page.locator("#banners"), "Show")
    cells = row(card(page, "Notification mismatches"), "THEIRS").get_by_role("cell")
    expect(cells).to_contain_text(["THEIRS", "23:00", "7.0", "5.0", "5.0", "3 Oct, 22:00"])
    inspect(page, "notifications")
    page.get_by_label("24 · 23:00, exchange THEIRS, MW").fill("5")
    fill(page, unit="ember")  # A counterparty's code may be typed in any case.
    click(page, "Add a line")
    go(page, "Day-ahead")
    go(page, "Notifications")  # The draft is still there.
    click(page, "Review")
    assert "exchange EMBER" in confirm(page)
    expect(page.locator("#banners")).to_be_empty()


def test_a_dispatcher_previews_a_need_is_told_its_shortfall_and_follows_it(site, visit):
    web, page = site.web("HIGHLINE"), visit("HIGHLINE", "Operations")
    path = f"/api/days/{OPEN}/merit-order/15/available"
    click(page, "Day after")
    page.get_by_label("Interval").select_option("15")
    need = card(page, "State a need")
    fill(need, product="RR")
    offers = web.get(path, product="RR")["up"]
    available_kw = sum(pair["power_kw"] for pair in offers)
    expect(card(page, "Available upward").locator("tbody tr")).to_have_count(len(offers))
    fill(need, quantity=f"{available_kw / 1000 + 40:.3f}")
    before = len(web.messages("/api/topics/activations", limit=10_000))
    click(need, "Preview for 3 Oct, 14:00\u201315:00")
    expect(dialog(page)).to_contain_text("SHORTFALL2025-10-03, interval 15: 40.0 MW of")
    cost_cents = sum(pair["price_cents"] * pair["power_kw"] for pair in offers) / 1000
    [preview] = web.messages("/api/outbox", type="NeedPreview", order="newest", limit=1)
    starts_cents = sum(each["price_cents"] for each in preview["services"])
    assert abs(preview["cost_cents"] - starts_cents - cost_cents) <= len(offers)
    expect(dialog(page)).to_contain_text(f"{preview['cost_cents'] / 100:,.2f} MDL")
    assert len(web.messages("/api/topics/activations", limit=10_000)) == before
    inspect(page, "need")
    assert "Accepted" not in confirm(page, "SHORTFALL")
    expect(card(page, "Available upward")).to_contain_text("Nothing can be ordered")
    expect(row(card(page, "Needs and shortfalls"), "RR, up").first).to_contain_text(
        f"{available_kw // 1000 + 40:,}."
    )

    given = preview["activations"][0]
    instructions = card(page, "Instructions")
    expect(instructions.locator(".good")).to_have_count(0)
    provider = visit(given["provider"], "Worklist")
    mine = row(card(provider, "Your dispatch instructions"), "3 Oct, 14:00").first
    click(mine, "Acknowledge")
    expect(instructions.locator(".good")).to_have_text("2 Oct, 19:45")
    page.get_by_label("Interval").select_option("16")
    expect(card(page, "Available upward").locator("tbody tr").first).to_be_visible()
    inspect(page, "operations")


def test_anyone_sees_a_chart_as_a_table_and_downloads_a_range_of_days(site, visit):
    page = visit("", "Day-ahead")
    click(card(page, "Prices and volumes"), "Table")
    expect(dialog(page).locator("tbody tr")).to_have_count(24)
    fill(dialog(page), first_day=str(TRADED))
    with page.expect_download() as download:
        click(dialog(page), "Download CSV")
    expect(dialog(page).locator("tbody tr")).to_have_count(72)
    inspect(page, "table")
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    days = site.public.messages("/api/topics/day-ahead.prices", month="2025-10")
    assert [round(float(each["Price, MDL/MWh"]) * 100) for each in rows] == [
        cents for day in days for cents in day["price_cents"]
    ]
    expect(dialog(page).locator("tbody td:nth-child(4)")).to_have_text(
        [f"{cents / 100:,.2f}" for day in days for cents in day["price_cents"]]
    )


def test_the_back_office_clears_its_worklist_under_a_second_persons_eyes(site, visit):
    newcomer = {
        "code": "LATE",
        "name": "Late",
        "valid_from": "2025-10-01",
        "eic": invented_eic("X", "LATE"),
    }
    newcomer["roles"] = ["trader", "balance_responsible"]
    site.operator.accept("register-participant", version=newcomer, must_apply=["intraday"])
    site.web("LATE").accept("apply-for-admission", admission="intraday", dossier="File 7")
    clerk = visit(personal(site, "MARKET-OPERATOR", "clerk"), "Worklist")
    to_do = card(clerk, "To do")
    click(row(to_do, "LATE"), "Decide admission")
    send_form(clerk, reason="The licence is missing.")
    expect(row(to_do, "LATE")).to_have_count(0)

    seller = visit("EMBER", "Account")
    click(row(card(seller, "Daily notes"), f"{OPEN}day ahead"), "Dispute")
    send_form(seller, reason="The tariff is counted twice.")
    expect(card(seller, "Disputes")).to_contain_text("to be decided by")
    assert site.web("HIGHLINE").get("/api/disputes") == []

    rules = 'extends = "moldova"\n[market]\nsecond_approval = true\n'
    site.operator.accept("change-rulebook", text=rules, since=str(OPEN), reason="Four eyes.")
    brief = site.web("LATE")
    brief.accept("issue-token", person="temp", rights="trading", expires_ms=at("2025-11-01T00:00Z"))
    temp = Web(site.url, brief.get("/api/tokens/temp")["token"])
    assert temp.get("/api/me")["person"] == "temp"
    site.operator.accept("set-clock", to_ms=at("2025-11-03T09:00+02:00"))
    for name in ("Missing readings", "Overdue payments", "Guarantees to call", "Disputes to"):
        expect(to_do).to_contain_text(name)
    expect(row(card(clerk, "The month's steps"), "Every reading is in")).to_contain_text("left")
    assert temp.call("GET", "/api/me").status == 401
    click(row(to_do, "counted twice"), "Decide dispute")
    send_form(clerk, upheld="true", reason="So it is.")
    expect(row(card(seller, "Disputes"), "counted twice")).to_contain_text("upheld")

    debt = site.operator.get("/api/worklist")["lists"]["overdue"]["items"][0]["subject"]
    overdue = row(to_do.get_by_role("group", name="Overdue payments"), debt)
    click(overdue, "Record payment")
    send_form(clerk, "Waits for approval")
    waiting = card(clerk, "Waiting for a second person")
    expect(row(waiting, "clerk").get_by_role("button")).to_have_text(["Decline"])
    expect(overdue).to_have_count(1)
    inspect(clerk, "worklist")
    chief = visit(personal(site, "MARKET-OPERATOR", "chief"), "Worklist")
    click(chief, "Approve")
    assert debt in confirm(chief)
    expect(overdue).to_have_count(0)

    # The exchange's books are now full, and still closed to the transmission operator (729).
    system = site.web("HIGHLINE")
    assert site.operator.get("/api/ledger")
    assert system.get("/api/ledger") == []
    assert {order["participant"] for order in system.get("/api/payments")} <= {"HIGHLINE"}

    invoice = row(card(seller, "Invoices"), "day ahead sales").first
    expect(invoice).to_contain_text("prepaid")
    invoice.get_by_role("button").first.click()
    line = row(card(seller, "How the invoice adds up"), "1 Oct").first
    expect(line).to_be_visible()
    total_cents = site.web("EMBER").get("/api/invoices/EMBER-000001")["total_cents"]
    expect(card(seller, "How the invoice adds up")).to_contain_text(
        f"Total{total_cents / 100:,.2f} MDL"
    )
    inspect(seller, "account")
    click(line, "Dispute")
    expect(dialog(seller).get_by_label("Period")).to_have_value("2025-10-01 00:00")
    expect(dialog(seller).get_by_label("Document")).to_have_value("EMBER-000001")
    go(chief, "Settlement")
    unpaid = [each for each in site.operator.get("/api/payments") if each["open_cents"] > 100][-1]
    payment = row(card(chief, "Payments"), unpaid["reference"])
    click(payment, "Record payment")
    send_form(chief, "Waits for approval", amount="1")
    click(clerk, "Approve")
    confirm(clerk)
    expect(payment).to_contain_text(f"{(unpaid['open_cents'] - 100) / 100:,.2f}")
    inspect(chief, "settlement", axe=False)
