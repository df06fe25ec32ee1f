"""Documents that are sent here by mistake: what each is, and what to send instead."""

_SCHEDULE = "a Schedule_MarketDocument or an ESS ScheduleMessage as a schedule-document"
_RESERVE_BID = "a ReserveBid_MarketDocument of IEC 62325-451-7 as a reserve-bid-document"
_READINGS = "the readings as a CSV or XLSX file of readings"
_CAPACITY = (
    "nothing here: cross-border capacity is bid for at its auction office, and the transmission "
    "operator enters the rights. For reserves send reserve-offer, and for energy day-ahead-offers"
)
_ANSWER = "the document that it answers"

_KNOWN = {
    "BidDocument": ("a legacy ECAN bid for cross-border capacity", _CAPACITY),
    "Bid_MarketDocument": ("an IEC 62325-451-3 bid for cross-border capacity", _CAPACITY),
    "CapacityDocument": ("a legacy ECAN statement of capacity", "allocate-capacity"),
    "RightsDocument": ("a legacy ECAN statement of capacity rights", "allocate-capacity"),
    "Rights_MarketDocument": ("a statement of capacity rights", "allocate-capacity"),
    "ReserveBidDocument": ("a legacy ERRP reserve bid", _RESERVE_BID),
    "ReserveBid_MarketDocument": ("a bid for balancing energy", "it as a reserve-bid-document"),
    "Schedule_MarketDocument": ("a schedule", "it as a schedule-document"),
    "ScheduleMessage": ("a legacy ESS schedule", "it as a schedule-document"),
    "ScheduleDocument": ("a legacy ESS schedule of version 4", _SCHEDULE),
    "PlannedResourceScheduleDocument": ("a legacy ERRP schedule of units", _SCHEDULE),
    "PlannedResourceSchedule_MarketDocument": ("a schedule of units", _SCHEDULE),
    "EnergyAccountReport": ("a legacy ESP report of metered energy", _READINGS),
    "EnergyAccount_MarketDocument": ("a report of metered energy", _READINGS),
    "Publication_MarketDocument": ("a publication of prices", "it to `wattbus prices`"),
    "PublicationDocument": ("a legacy publication of prices", "a Publication_MarketDocument"),
    "AcknowledgementMessage": ("an acknowledgement", _ANSWER),
    "AcknowledgementDocument": ("an acknowledgement", _ANSWER),
    "Acknowledgement_MarketDocument": ("an acknowledgement", _ANSWER),
    "ConfirmationReport": ("the confirmation of a schedule", _SCHEDULE),
    "Confirmation_MarketDocument": ("the confirmation of a schedule", _SCHEDULE),
    "StatusRequest": ("a request for a schedule's status", "nothing: read your outbox"),
    "Workbook": ("a spreadsheet in Excel 2003's XML", "it saved as XLSX or CSV"),
}


def advice_on(root_name: str) -> str:
    """What an unsupported document is, and what to send instead. Empty if it is not known."""
    if root_name not in _KNOWN:
        return ""
    what, instead = _KNOWN[root_name]
    return f"this is {what}, which is not taken here; send {instead}"
