"""What an electronic invoice must say of a company: EN 16931, and Romania's RO_CIUS 1.0.1."""

import re

from schemas.messages.contacts import PostalAddress
from schemas.messages.invoicing import Company, InvoiceProfile
from schemas.messages.registry import Participant

_COUNTY = re.compile(
    "RO-(AB|AG|AR|B|BC|BH|BN|BR|BT|BV|BZ|CJ|CL|CS|CT|CV|DB|DJ|GJ|GL|GR|HD|HR|IF|IL|IS|MH|MM|MS|NT"
    "|OT|PH|SB|SJ|SM|SV|TL|TM|TR|VL|VN|VS)"
)
_BUCHAREST = "RO-B"


def missing_details(
    company: Company | Participant, profile: InvoiceProfile, *, is_paid: bool = True
) -> list[str]:
    """The fields that it lacks, by name. One that `is_paid` needs an account too."""
    needed = ["postal_address", "tax_id", "registration_number", *(["iban"] if is_paid else [])]
    missing = [name for name in needed if not getattr(company, name)]
    if company.postal_address and profile is InvoiceProfile.RO_CIUS:
        missing += _missing_romanian_codes(company.postal_address)
    return missing


def _missing_romanian_codes(address: PostalAddress) -> list[str]:
    """RO_CIUS, rules BR-RO-100 and BR-RO-110."""
    if address.country == "RO" and not _COUNTY.fullmatch(address.region):
        return ["postal_address.region as a county's code such as RO-CJ"]
    if address.region == _BUCHAREST and not re.fullmatch("SECTOR[1-6]", address.city):
        return ["postal_address.city as SECTOR1 to SECTOR6"]
    return []
