"""The dashboard in Chromium."""

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from streams.catalogue import INBOX
from streams.catalogue.names import dashed
from tests.infra.portal.screen import (
    PHONE,
    card,
    click,
    confirm,
    dialog,
    fill,
    go,
    inspect,
)
from tests.infra.portal.site import NEXT, OPEN
from tests.infra.portal.web import Web

CHARTED = "name => document.querySelector(`[aria-label='${name}'] .chart`)?.data?.at(-1).y"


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
    ticket = card(page, "New intraday order")
    fill(ticket, price="4321.09", quantity="1.5")
    click(ticket, "Review for 3 Oct, 20:00\u201321:00")
    confirm(page)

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
    page = visit("EMBER", "Offers")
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
    expect(upload.get_by_role("cell", name="243.0")).to_be_visible()  # 24 hours of 10.125 MW
    upload.get_by_role("button", name="Upload", exact=True).click()
    expect(card(page, "Your day-ahead offers").locator("td").nth(2)).to_have_text("24")

    page.get_by_role("link", name="Account").click()
    page.get_by_role("button", name="EMBER-000001").click()
    line = card(page, "How the invoice adds up").locator("details").first
    line.locator("summary").click()
    expect(line.get_by_text("ANRE 283/2020")).to_be_visible()


def test_every_kind_of_submission_has_a_form_that_opens_with_all_its_fields(visit):
    page = visit("MARKET-OPERATOR", "Forms")
    labels = page.evaluate("""async () => {
      const found = {};
      for (const button of document.querySelectorAll("[data-kind]")) {
        button.click();
        await Vue.nextTick();
        const form = document.querySelector("dialog:last-of-type form");
        found[button.dataset.kind] = form.querySelectorAll(":scope > :is(.field, fieldset)").length;
        form.closest("dialog").close();
      }
      return found;
    }""")
    set_by_market = {"submission_id", "sender", "received_ms", "tried_as", "tried_ms"}
    set_by_market |= {"document_id", "ess_version"}
    assert labels == {dashed(k): len(k.model_fields.keys() - set_by_market) for k in INBOX.messages}


def test_a_form_takes_local_time_and_mw_and_romanian_gets_its_own_reason(site, visit):
    page = visit("EMBER", "Formulare", "ro-RO")
    expect(page.locator("[data-kind=post-guarantee]")).to_have_count(0)
    click(page, "Publică un anunț")
    form = dialog(page)
    fill(form, referință="trip", subiect="generation_outage", text="O avarie.")
    fill(form, început="2025-10-26 03:30", sfârșit="2025-10-05 09:00", indisponibil="1.500")
    expect(form).to_contain_text("1.500 este ambiguu. Scrieți 1500 sau 1,5.")
    inspect(page, "form")
    fill(form, început="2025-10-05 10:00", indisponibil="12,5")
    click(form, "Verifică")
    click(dialog(page), "Confirmă")
    expect(dialog(page)).to_contain_text("Perioada nu este validă")
    expect(dialog(page).get_by_role("status")).not_to_contain_text("00Z")
    inspect(page, "rejection")
    click(dialog(page), "Înapoi")
    expect(page.locator("dialog")).to_have_count(1)
    fill(form, sfârșit="2025-10-05 11:00")
    click(form, "Verifică")
    click(dialog(page), "Confirmă")
    expect(dialog(page)).to_contain_text("Acceptat")
    notice = site.public.messages("/api/topics/publication.notices")[-1]
    assert (notice["start_ms"], notice["unavailable_kw"]) == (1_759_647_600_000, 12_500)  # 07:00Z


def test_a_company_issues_a_token_on_the_page_that_only_reads(site, visit):
    site.join("ISSUER")
    page = visit("ISSUER", "People")
    click(page, "Issue token")
    fill(dialog(page), person="risk")
    click(dialog(page), "Review")
    click(dialog(page), "Confirm")
    click(dialog(page), "Done")
    token = page.get_by_label("Token", exact=True).input_value()
    assert Web(site.url, token).get("/api/me")["rights"] == "read_only"


READ = """async ([texts, times]) => {
  const { attempt, parseNumber } = await import("./static/numbers.js");
  const { parseTime, useTimeZone } = await import("./static/times.js");
  useTimeZone("Europe/Bucharest");
  const read = (parse) => (text) => attempt(() => parse(text, 3)).value ?? null;
  return [texts.map(read(parseNumber)), times.map(read(parseTime))];
}"""
# What is typed, and the kW that it is in English and in Romanian.
NUMBERS = {
    "1500": (1_500_000, 1_500_000),
    "1,500": (None, 1_500),
    "1.500": (1_500, None),
    "1,5": (None, 1_500),
    "1,500.25": (1_500_250, None),
    "1.500,25": (None, 1_500_250),
    "1 500": (1_500_000, 1_500_000),
    "1,500,000": (1_500_000_000, None),
    "15,00.5": (None, None),
    "-0.001": (-1, None),
    "1.0001": (None, None),
    "1e3": (None, None),
    "": (None, None),
}
TIMES = {
    "2025-10-26 02:30": 1_761_435_000_000,  # 23:30Z
    "2025-10-26 03:30": None,
    "2025-10-26 03:30+02:00": 1_761_442_200_000,  # 01:30Z
    "2025-03-30 03:30": None,
    "2025-02-30 10:00": None,
}


@pytest.mark.parametrize(("language", "tab"), [("en-GB", "Publications"), ("ro-RO", "Publicații")])
def test_numbers_and_times_are_read_one_way_or_refused(visit, language, tab):
    numbers, times = visit("", tab, language).evaluate(READ, [list(NUMBERS), list(TIMES)])
    assert numbers == [both[language == "ro-RO"] for both in NUMBERS.values()]
    assert times == list(TIMES.values())


ROUND_TRIP = """async (offer) => {
  const sheets = await import("./static/offer-sheets.js");
  const starts = Array.from({ length: 100 }, (_, index) => index * 900000);
  const { steps, blocks } = sheets.cellsOf(offer, 100, 15);
  const ofLength = (n) => sheets.stepsIn(sheets.stepSheet(steps[n], starts, n), "sell");
  return [[1, 2, 4].flatMap(ofLength), sheets.blocksIn(sheets.blockSheet(blocks, 100), [])];
}"""


def test_the_offers_tables_keep_hourly_steps_and_profiled_blocks_as_they_were(visit):
    steps = [
        {"interval": 97, "length": length, "price_cents": -5, "power_kw": 1_001}
        for length in (1, 2, 4)
    ]
    legs = [{"interval": 3, "power_kw": 100}, {"interval": 5, "power_kw": 2_500}]
    block = {"order_id": "b", "price_cents": 1, "legs": legs, "parent": "a", "exclusive_group": "g"}
    page = visit("", "Publicații", "ro-RO")
    found, blocks = page.evaluate(ROUND_TRIP, {"steps": steps, "blocks": [block]})
    assert len({step.pop("order_id") for step in found}) == 3
    assert (found, blocks) == (steps, [block])


@pytest.mark.parametrize(
    ("code", "language", "tabs"),
    [
        ("EMBER", "en-GB", "Day-ahead Intraday System Publications Account Forms People"),
        ("EMBER", "ro-RO", "PZU PPZ Sistem Publicații Tranzacționare Oferte Notificări Cont"),
        ("HIGHLINE", "ro-RO", "Sarcini Operare Decontare Formulare Persoane"),
        ("TOWNWIRE", "en-GB", "Worklist Operations"),
        ("AGENCY", "en-GB", "Worklist Operations Settlement"),
    ],
)
def test_every_page_is_drawn_fits_a_phone_and_passes_axe(visit, code, language, tabs):
    page = visit(code, tabs.split()[0], language)
    page.set_viewport_size(PHONE)
    for tab in tabs.split():
        go(page, tab)
        inspect(page, f"{code}-{page.url.partition('#')[2]}".lower(), axe=language == "en-GB")
