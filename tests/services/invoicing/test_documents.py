"""Invoices and credit notes as an e-invoicing system and an accountant receive them."""

import io
from datetime import date

import pytest
from pypdf import PdfReader

from infra.invented import registration
from schemas.files.invoices._document import shortcomings
from schemas.files.invoices._romanian import line_in_romanian
from schemas.files.invoices.pdf import invoice_pdf
from schemas.messages.charges import Charge
from schemas.messages.invoicing import Invoice, InvoiceProfile
from schemas.messages.registry import RegisterParticipant, Role
from tests.e_invoices import broken_rules, ubl
from tests.scene import Scene, cents
from tests.services.settlement.july import meter, opened_early, run, settle_august, settled


@pytest.fixture(scope="module")
def documents():
    """A's deficit in July turns out to be half as large, and so does B's surplus."""
    scene = opened_early(Scene())
    for code in "AB":
        version = registration(code, date(2025, 8, 1), Role.TRADER, country="MD").version
        scene.accept(RegisterParticipant, version=version.but(tax_id=version.tax_id[2:]))
    settled(scene.at("2025-08-01 09:00"))
    meter(scene, "PA", "-0.5")
    meter(scene, "PB", 1)
    run(scene)
    settle_august(scene)
    names = ("deficit", "august", "refund"), ("surplus", "repayment")
    return {
        name: invoice
        for code, own in zip("AB", names, strict=True)
        for name, invoice in zip(own, scene.mail(code, Invoice), strict=True)
    }


def seller_and_buyer(root):
    return [each.text for each in root.iter("{*}RegistrationName")]


def test_all_pass_the_rules_of_en_16931(documents):
    assert {name: broken_rules(each) for name, each in documents.items()} == {
        name: set() for name in documents
    }


def test_a_correction_is_the_sellers_credit_note_and_cites_the_original(documents):
    root, original = ubl(documents["refund"]), documents["deficit"]
    assert (root.tag.endswith("}CreditNote"), root.findtext("{*}CreditNoteTypeCode")) == (
        True,
        "381",
    )
    assert root.findtext("{*}BillingReference/*/{*}ID") == original.number
    assert seller_and_buyer(root) == seller_and_buyer(ubl(original))
    assert documents["refund"].net_cents == cents(12 * 2300)
    assert root.findtext(".//{*}PayeeFinancialAccount/{*}ID") == original.payer.iban


def test_what_the_operator_draws_up_for_a_seller_is_self_billed(documents):
    assert ubl(documents["deficit"]).findtext("{*}InvoiceTypeCode") == "380"
    assert ubl(documents["surplus"]).findtext("{*}InvoiceTypeCode") == "389"
    assert ubl(documents["repayment"]).findtext("{*}CreditNoteTypeCode") == "261"
    romanian = ubl(documents["repayment"].but(profile=InvoiceProfile.RO_CIUS))
    assert romanian.findtext("{*}CreditNoteTypeCode") == "381"
    assert "Autofactură" in romanian.findtext("{*}Note")


def test_a_refund_stored_without_the_mark_is_a_credit_note_too(documents):
    refund = documents["refund"]
    stored = refund.but(credit_note=False, lines=(refund.lines[0].but(corrects=""),))
    assert ubl(stored).tag.endswith("}CreditNote")


def test_an_exempt_line_a_reverse_charge_and_a_negative_line_pass_too(documents):
    plain = documents["deficit"]
    untaxed = plain.lines[0].but(tax_rate_ppm=0, tax_cents=0, description="x" * 500)
    lines = (*plain.lines, untaxed, untaxed.but(reverse_charge=True, net_cents=-untaxed.net_cents))
    assert broken_rules(plain.but(lines=lines)) == set()


def test_what_a_party_lacks_is_named_in_each_form(documents):
    plain = documents["deficit"]
    bare = plain.but(payer=plain.payer.but(postal_address=None, iban=""))
    assert shortcomings(bare) == [f"A had no postal_address when {plain.number} was issued"]
    assert "BR-10" in broken_rules(bare)
    assert "postal_address" in ubl(bare).findtext("{*}Note")
    assert "postal_address" in pdf_words(bare)


def pdf_words(invoice):
    page = PdfReader(io.BytesIO(invoice_pdf(invoice, []))).pages[0]
    return " ".join(page.extract_text().split())


def test_the_pdf_has_both_languages_both_parties_the_account_and_the_due_date(documents):
    note = documents["refund"]
    words = pdf_words(note)
    for party in (note.issuer, note.payer):
        for detail in (party.tax_id, party.registration_number, party.postal_address.street):
            assert detail in words
    assert "Notă de credit / Credit note" in words and "Dezechilibru negativ" in words
    assert f"Due date: {note.due_on} Cont de plată / Payment account: {note.issuer.iban}" in words


def test_every_charge_has_a_romanian_name_of_its_own(documents):
    line = documents["deficit"].lines[0]
    assert len({line_in_romanian(charge, line) for charge in Charge}) == len(Charge)
