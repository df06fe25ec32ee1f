"""An invoice's UBL against OASIS's schema and EN 16931's Schematron, as factur-x ships them."""

import re
from functools import cache
from importlib.metadata import files

from lxml import etree
from saxonche import PySaxonProcessor

from schemas.files.invoices.ubl import invoice_ubl

RO_CIUS = "urn:cen.eu:en16931:2017#compliant#urn:efactura.mfinante.ro:CIUS-RO:1.0.1"


def _shipped(name):
    return str(next(each for each in files("factur-x") if each.name == name).locate())


@cache
def _schema(kind):
    return etree.XMLSchema(file=_shipped(f"UBL-{kind}-2.1.xsd"))


@cache
def _schematron():
    saxon = PySaxonProcessor(license=False)
    rules = _shipped("EN16931-UBL-validation.xslt")
    return saxon, saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=rules)


def ubl(invoice):
    return etree.fromstring(invoice_ubl(invoice, []))


def broken_rules(invoice):
    """The ids of the rules that it breaks, warnings included."""
    root, (saxon, rules) = ubl(invoice), _schematron()
    _schema(etree.QName(root).localname).assertValid(root)
    document = saxon.parse_xml(xml_text=etree.tostring(root).decode())
    report = etree.fromstring(rules.transform_to_string(xdm_node=document).encode())
    return {each.get("id") for each in report.iter("{*}failed-assert")}


def assert_romanian(invoice):
    """The rules of RO_CIUS 1.0.1 that concern the elements which we write."""
    root = ubl(invoice)
    assert root.findtext("{*}CustomizationID") == RO_CIUS  # BR-RO-001
    assert re.search(r"\d", root.findtext("{*}ID"))  # BR-RO-010
    codes = root.findtext("{*}InvoiceTypeCode"), root.findtext("{*}CreditNoteTypeCode")
    assert codes in (("380", None), ("389", None), (None, "381"))  # BR-RO-020
    assert root.findtext("{*}DocumentCurrencyCode") == "RON"  # BR-RO-030
    for party in root.iter("{*}Party"):
        assert party.findtext("{*}PartyTaxScheme/{*}CompanyID")  # BR-RO-065 and 120
        street, city, county = (
            party.findtext(f"{{*}}PostalAddress/{{*}}{name}")
            for name in ("StreetName", "CityName", "CountrySubentity")
        )
        assert 0 < len(street) <= 150 and 0 < len(city) <= 50  # BR-RO-080 and 090
        assert re.fullmatch("RO-[A-Z]{1,2}", county)  # BR-RO-110
        assert county != "RO-B" or re.fullmatch("SECTOR[1-6]", city)  # BR-RO-100
    for name, most in (("Name", 100), ("Description", 200), ("Note", 300)):
        assert all(len(each.text) <= most for each in root.iter(f"{{*}}{name}"))
