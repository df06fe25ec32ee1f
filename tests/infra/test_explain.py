"""The commands that work on a stored month."""

import csv
import json
from decimal import Decimal
from importlib.metadata import files

import pytest
from lxml import etree
from openpyxl import load_workbook
from pypdf import PdfReader

from infra.archive import Archive
from schemas.errors import InputError
from schemas.explanation import Item
from schemas.files.archive import write_archive
from schemas.files.invoices import write_invoice
from schemas.files.invoices.ubl import invoice_ubl
from streams.catalogue.invoicing import INVOICES
from tests.command import wattbus
from tests.scene import Scene, rules
from tests.services.settlement.july import LAST, meter, opened, run, settled

NUMBER = "SYSTEM-OPERATOR-000001"
NAME = "Țara <b>&Soare</b> Солнце"


@pytest.fixture(scope="module")
def scene():
    return opened(Scene())


@pytest.fixture(scope="module")
def stored(scene, tmp_path_factory):
    """July is invoiced, and then run again with one hour corrected."""
    meter(settled(scene), "PA", -1, -1, -0.75)
    run(scene)
    path = tmp_path_factory.mktemp("archive") / "july.archive"
    write_archive(path, Archive(scene.market.find).month("2025-07"))
    return path


def answer(*arguments):
    done = wattbus(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_an_interval_is_explained_with_its_figures_articles_and_records(stored):
    said = wattbus("explain", "A", "--at", "2025-07-31T02:30+03:00", "--archive", stored).stdout
    assert said.replace("\N{MULTIPLICATION SIGN}", "x").splitlines()[:5] == [
        "Deficit, 2025-07-30T23:00:00Z",
        "  -1725.00 = -0.750 MWh x 2300.00 (ANRE 283/2020, point 693)",
        "    imbalance -0.750 MWh = metered -0.750 MWh - notified 0.000 MWh - balancing energy "
        "0.000 MWh (ANRE 283/2020, points 572 and 594)",
        "    deficit price 2300.00 = day-ahead 2000.00 x 1.15, as no manual energy went up "
        "(ANRE 283/2020, point 690)",
        "    from MeteredPosition 2025-07-31/A: energy_wh -750000",
    ]


def test_an_invoice_is_explained_by_its_own_run_and_not_the_latest(stored):
    explained = answer("explain", NUMBER, "--archive", stored)
    assert (len(explained["items"]), explained["total"]) == (24, "-55200.00")


def test_a_stored_run_is_repeated_to_the_cent_and_a_changed_one_is_found_out(stored, tmp_path):
    assert answer("settle", stored, "--run", 1)["parties"][0]["imbalance"] == "-55200.00"
    (changed := tmp_path / "changed").write_text(
        stored.read_text().replace("-750000", "-750010", 1)
    )
    done = wattbus("settle", changed)
    assert (done.returncode, "does not give the stored statements of A" in done.stderr) == (1, True)


def test_a_party_sees_what_moved_between_two_runs(stored):
    moved = answer("compare", "A", "--month", "2025-07", "--archive", stored)
    assert [(row["start"], row["difference"]) for row in moved["intervals"]] == [
        ("2025-07-30T23:00:00Z", "575.00")
    ]
    assert [row["charge"] for row in moved["charges"]] == ["deficit"]


def test_an_invoice_comes_in_four_forms_with_the_same_total(stored, tmp_path):
    pdf, text, book, ubl = paths = [tmp_path / f"i.{end}" for end in ("pdf", "csv", "xlsx", "xml")]
    done = wattbus("invoice", NUMBER, "--archive", stored, *(f"--out={path}" for path in paths))
    assert done.returncode == 0, done.stderr
    words = " ".join(PdfReader(pdf).pages[0].extract_text().split())
    assert "Total 66 240.00" in words and "Please pay by 2025-08-12" in words
    rows = list(csv.DictReader(text.read_text("utf-8-sig").splitlines()))
    assert (len(rows), sum(Decimal(row["amount"]) for row in rows)) == (25, 66_240)
    assert sum(cell.value for cell in load_workbook(book).active["H"][1:]) == 66_240
    assert etree.parse(ubl).findtext(".//{*}PayableAmount") == "66240.00"


def test_an_invoice_names_the_issuers_account_and_a_mistyped_one_is_refused(tmp_path):
    details = {"name": "Grid", "iban": "MD24 AG00 0225 1000 1310 4168"}
    scene = settled(opened(Scene(rules(invoicing={"system_operator": {"value": details}}))))
    for end in ("pdf", "xml"):
        write_invoice(tmp_path / f"i.{end}", scene.read(INVOICES)[0], [])
    account = details["iban"].replace(" ", "")
    assert f"into {account}," in PdfReader(tmp_path / "i.pdf").pages[0].extract_text()
    assert etree.parse(tmp_path / "i.xml").findtext(".//{*}PayeeFinancialAccount/{*}ID") == account
    with pytest.raises(InputError, match="expected an IBAN"):
        rules(invoicing={"system_operator": {"value": details | {"iban": account[:-1] + "9"}}})


def test_a_party_gets_its_notes_of_the_run_that_it_names(stored, tmp_path):
    asked = "--month", "2025-07", "--of", "A", "--run", 1, "--language", "ro"
    done = wattbus("notes", *asked, "--archive", stored, "--out", tmp_path / "n.xlsx")
    assert done.returncode == 0, done.stderr
    book = load_workbook(tmp_path / "n.xlsx")
    assert book.sheetnames[:4] == ["Anexa 7", "Anexa 8", "Anexa 14", "Anexa 1"]
    *_, total = book["Anexa 7"].values
    assert (total[1], total[3], total[-2]) == ("Total zi", -24, -55_200)
    wide = book["Anexa 7"]
    assert wide.page_setup.orientation == "landscape"
    assert wide.sheet_properties.pageSetUpPr.fitToPage
    assert (wide.print_title_rows, wide["A7"].value) == ("$7:$7", "Ziua de livrare")


def test_the_xml_is_valid_against_the_oasis_schema_of_ubl(scene, stored):
    """With a correction at another tax rate, and with every optional detail of a party."""
    xsd = next(f for f in files("factur-x") if f.name == "UBL-Invoice-2.1.xsd").locate()
    schema, plain = etree.XMLSchema(file=str(xsd)), scene.read(INVOICES)[0]
    back = plain.lines[0].but(month="2025-06", net_cents=-575, tax_rate_ppm=0, tax_cents=0)
    payer = plain.payer.but(name=NAME, address="1 Main Street", tax_id="1003600000000")
    plain = plain.but(issuer=plain.issuer.but(iban="MD24AG000225100013104168"))
    for invoice in (plain, plain.but(lines=(*plain.lines, back), payer=payer, prepaid=True)):
        schema.assertValid(root := etree.fromstring(invoice_ubl(invoice, [])))
    root.remove(root.find("{*}IssueDate"))
    assert not schema.validate(root)


def test_names_and_remarks_stay_text_in_every_form(scene, stored, tmp_path):
    invoice = scene.read(INVOICES)[0]
    invoice = invoice.but(payer=invoice.payer.but(name=NAME, address="Line\x00"))
    item = Item(invoice.charge, LAST, None, "=1+1", 0, None, 0, "@SUM(A1)", "")
    for end in ("pdf", "csv", "xlsx", "xml"):
        write_invoice(tmp_path / f"i.{end}", invoice, [item])
    assert NAME in PdfReader(tmp_path / "i.pdf").pages[0].extract_text()
    assert ",'=1+1," in (tmp_path / "i.csv").read_text()
    assert load_workbook(tmp_path / "i.xlsx").active["E2"].data_type == "s"
    assert etree.parse(tmp_path / "i.xml").findall(".//{*}RegistrationName")[1].text == NAME


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("explain", "NONE-000001"), "no invoice 'NONE-000001'"),
        (("explain", "A", "--at", "2025-07-31 02:30"), "--at, value"),
        (("explain", "Z", "--at", "2025-07-31T02:30Z"), "'Z' has no statement"),
        (("invoice", NUMBER, "--out", "i.doc"), "ends in .pdf"),
        (("notes", "--month", "2025-07", "--out", "n.csv"), "expected an annex out of 9, 12"),
    ],
)
def test_a_wrong_request_names_its_fault(stored, arguments, words):
    done = wattbus(*arguments, "--archive", stored)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr
