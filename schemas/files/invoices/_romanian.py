"""What an invoice's lines are called in Romanian."""

from schemas.files.invoices._document import original_of
from schemas.messages.charges import Charge
from schemas.messages.invoicing import InvoiceLine

_CHARGES = {
    Charge.DAY_AHEAD_SALES: "Energie vândută pe PZU",
    Charge.DAY_AHEAD_PURCHASES: "Energie cumpărată pe PZU",
    Charge.DAY_AHEAD_SERVICE_RECEIVED: "Serviciu de preluare a energiei primit pe PZU",
    Charge.DAY_AHEAD_SERVICE_PROVIDED: "Serviciu de preluare a energiei prestat pe PZU",
    Charge.INTRADAY_SALES: "Energie vândută pe piața intrazilnică",
    Charge.INTRADAY_PURCHASES: "Energie cumpărată pe piața intrazilnică",
    Charge.INTRADAY_SERVICE_RECEIVED: "Serviciu de preluare primit pe piața intrazilnică",
    Charge.INTRADAY_SERVICE_PROVIDED: "Serviciu de preluare prestat pe piața intrazilnică",
    Charge.EXCHANGE_TARIFF: "Tariful operatorului pieței",
    Charge.NOTE_CORRECTIONS: "Corecții ale notelor de decontare",
    Charge.BALANCING_UP: "Energie de echilibrare la creștere",
    Charge.BALANCING_DOWN: "Energie de echilibrare la reducere",
    Charge.START_UP: "Porniri",
    Charge.HOT_RESERVE: "Menținere în rezervă caldă",
    Charge.PENALTIES: "Penalități",
    Charge.RESERVE_CAPACITY: "Capacitate pentru echilibrare",
    Charge.RESERVE_PENALTIES: "Penalități pentru capacitatea nefurnizată",
    Charge.TRIAL_ENERGY: "Energie produsă în perioada de probe",
    Charge.SURPLUS: "Dezechilibru pozitiv (excedent)",
    Charge.DEFICIT: "Dezechilibru negativ (deficit)",
    Charge.SURPLUS_AT_NEGATIVE_PRICES: "Excedent la prețuri negative",
    Charge.DEFICIT_AT_NEGATIVE_PRICES: "Deficit la prețuri negative",
    Charge.REDISTRIBUTION: "Redistribuirea costurilor sau veniturilor suplimentare",
    Charge.PRIORITY_ENERGY: "Energie din producție prioritară",
    Charge.PRICE_DIFFERENCE: "Diferență de preț",
    Charge.QUOTA_ENERGY: "Energie din cota obligatorie",
    Charge.SHARE_OF_DIFFERENCES: "Cotă din diferențele de preț",
    Charge.INTEREST: "Dobândă",
}


def line_in_romanian(charge: Charge, line: InvoiceLine) -> str:
    original = original_of(line)
    return f"{_CHARGES[charge]}, {line.month}" + (f": corecție la {original}" if original else "")
