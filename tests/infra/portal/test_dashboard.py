"""The dashboard in Chromium."""

import re
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect, sync_playwright

from infra.portal.publications import PUBLIC
from tests.infra.portal.site import NEXT, OPEN

STATIC = Path(__file__).parents[3] / "infra" / "portal" / "static"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
CHARTED = "name => document.querySelector(`[aria-label='${name}'] .chart`)?.data?.at(-1).y"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(found, None), args=QUIET)


@pytest.fixture
def visit(site, browser):
    """Opens the dashboard as a holder. No test may see an error, or a request to another host."""
    context, trouble = browser.new_context(locale="en-GB"), []
    context.on("request", lambda r: site.url in r.url or trouble.append(r.url))
    context.on("weberror", lambda event: trouble.append(event.error))
    context.on("console", lambda m: "Content Security" in m.text and trouble.append(m.text))

    def as_holder(code, tab):
        page = context.new_page()
        page.goto(f"{site.url}/#token={site.credentials(code)['token']}" if code else site.url)
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.get_by_role("heading", level=1)).to_have_text(tab)
        return page

    yield as_holder
    context.close()
    assert trouble == []


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def order_on(page, side, price, power):
    ticket = card(page, "New intraday order")
    ticket.get_by_label("Side").select_option(side)
    ticket.get_by_label("Price").fill(price)
    ticket.get_by_label("Quantity").fill(power)
    ticket.get_by_role("button").click()
    return ticket.locator("output")


def test_an_order_entered_on_the_page_trades_and_moves_the_public_chart(site, visit):
    [taken] = [
        b
        for b in site.public.get(f"/api/days/{OPEN}/depth")
        if (b["interval"], b["length"]) == (21, 1)
    ] or [{"levels": []}]
    best_bid = max(
        (each["price_cents"] for each in taken["levels"] if each["side"] == "buy"), default=0
    )
    assert best_bid < 432_109
    site.join("SELLER").accept("place-order", **site.order("sell", 21, best_bid + 1, 1500))
    watcher, page = visit("", "Intraday"), visit("LINDEN", "Trading")
    name, price = "Intraday trades against the auction", (best_bid + 1) / 100
    before = watcher.wait_for_function(CHARTED, arg=name).json_value()

    page.get_by_label("Interval").select_option("21")
    expect(card(page, "New intraday order").get_by_role("button")).to_contain_text(f"{OPEN}, 20:00")
    expect(order_on(page, "buy", "4321,099", "1.5")).to_contain_text("decimals up to 2")
    expect(order_on(page, "buy", "4321,09", "1.5")).to_have_text("Accepted")

    expect(card(page, "Your trades").locator("tbody tr").first).to_contain_text(f"{price:,.2f}")
    watcher.wait_for_function(f"name => ({CHARTED})(name).length > {len(before)}", arg=name)
    assert watcher.evaluate(CHARTED, name) == [price, *before]


def test_markup_stays_text_on_the_page_and_a_formula_in_a_sheet(site, visit):
    markup, formula = "<img src=x onerror=alert(1)><b>Evil</b>", "=HYPERLINK(A1)"
    web = site.join("MARKUP", name=markup)
    web.accept("place-order", **site.order("buy", 2, 1, order_id=markup))
    site.web("ORCHARD").accept("place-order", **site.order("sell", 14, 200, length=4))
    web.accept("place-order", **site.order("buy", 14, 200, length=4, order_id=formula))
    page = visit("MARKUP", "Trading")

    expect(page.locator("#who")).to_have_text(markup)
    row = card(page, "Your intraday orders").get_by_role("row").filter(has_text=markup)
    row.get_by_role("button", name="Cancel").click()
    expect(row).to_contain_text("cancelled")
    assert page.locator("b, img[src=x]").count() == 0

    files = {}
    for ending in ("XLSX", "CSV"):
        with page.expect_download() as download:
            card(page, "Your trades").get_by_role("button", name=ending).click()
        files[ending] = download.value.path()
    with files["XLSX"].open("rb") as file:
        cells = [
            cell for row in load_workbook(file).active for cell in row if cell.value == formula
        ]
    assert {cell.data_type for cell in cells} == {"s"}
    assert f",'{formula}" in files["CSV"].read_text()


def test_a_template_is_filled_in_and_uploaded_and_an_invoice_explained(site, visit, tmp_path):
    page = visit("EMBER", "Trading")
    page.get_by_role("button", name="Day after").click()
    expect(page.get_by_label("Day", exact=True)).to_have_value(str(NEXT))
    upload, path = card(page, "Upload a file"), tmp_path / "offer.xlsx"
    with page.expect_download() as download:
        upload.get_by_text("Download a template").click()
    download.value.save_as(path)
    book = load_workbook(path)
    for row in book.active.iter_rows(min_row=2):
        row[3].value, row[4].value = 1650.1, 10.125
    book.save(path)
    upload.locator("[type=file]").set_input_files(path)
    upload.get_by_role("button", name="Preview").click()
    expect(upload.get_by_text("Nothing was submitted.")).to_be_visible()
    expect(upload.get_by_role("cell", name="243.000")).to_be_visible()  # 24 hours of 10.125 MW
    upload.get_by_role("button", name="Upload", exact=True).click()
    expect(card(page, "Your day-ahead offers").locator("td").nth(2)).to_have_text("24")

    page.get_by_role("link", name="Account").click()
    page.get_by_role("button", name="EMBER-000001").click()
    line = card(page, "How the invoice adds up").locator("details").first
    line.locator("summary").click()
    expect(line.get_by_text("ANRE 283/2020")).to_be_visible()


@pytest.mark.parametrize("code", ["HIGHLINE", "TOWNWIRE", "AGENCY"])
def test_every_card_of_every_page_is_drawn_in_romanian_too(site, visit, code):
    page = visit(code, "Operations")
    page.get_by_role("button", name="Română").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Operare")
    for link in page.get_by_role("link").all()[0 if code == "HIGHLINE" else 4 :]:
        link.click()
        expect(page.get_by_role("heading", level=1)).to_have_text(link.text_content())
        expect(page.locator("section > div:empty")).to_have_count(0)
        assert page.locator(".empty .bad").all_text_contents() == []


def test_every_text_has_its_romanian():
    scripts = "".join(path.read_text() for path in STATIC.glob("*.js"))
    used = {*re.findall(r'\bt\("([^"]+)"\)', scripts)}
    used |= {words for each in PUBLIC for words in (each.title, each.release.words)}
    translated = set(re.findall(r'"([^"]+)": "', (STATIC / "romanian.js").read_text()))
    assert len(used) > 100
    assert used - translated == set()
