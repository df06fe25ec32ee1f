"""`wattbus account`: a month under the 2002 rules."""

from pathlib import Path

from infra.replay.report import Report
from infra.replay.venue import codes_for, open_market, venue
from schemas.calendar import days_of
from schemas.errors import InputError
from schemas.files.accounting import MonthFiles, read_month_files
from schemas.messages.accounting import (
    AccountMonth,
    GridFlow,
    GridLosses,
    MonthlyStatement,
    ReferenceConsumption,
    SetRegulatedShares,
    Supply,
)
from schemas.messages.base import Submission
from schemas.messages.registry import Role
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import mwh_text
from streams.catalogue.accounting import GRID_LOSSES, MONTHLY_STATEMENTS

_FILES = {"loss-parts": "losses.csv", "no-shares": "shares.csv"}
_ENERGIES = [name for name in MonthlyStatement.model_fields if name.endswith("_wh")]


def account_folder(folder: Path, rulebook: Rulebook, month: str, *, on_bus: bool) -> Report:
    if not "2001" < month < "2099":
        raise InputError(f"--month, value {month!r}: expected a month from 2001 to 2098")
    files, days = read_month_files(folder), days_of(month)
    codes = codes_for(party for party, _, _ in files.flows)
    with venue(rulebook, "accounting", on_bus=on_bus) as market:
        now = rulebook.on(days[-1]).calendar.end_of(days[-1])
        open_market(market, now, days[0], codes.values(), Role.DISTRIBUTION_OPERATOR)
        for answer in market.submit(_submissions(files, month, codes)):
            if not answer.accepted:
                raise InputError(f"{_FILES.get(answer.code, 'flows.csv')}: {answer}")
        statements = market.read(MONTHLY_STATEMENTS, MonthlyStatement)
        [losses] = market.read(GRID_LOSSES, GridLosses)
    names = {code: name for name, code in codes.items()}
    energies = [
        {"party": names[each.party]}
        | {name.removesuffix("_wh"): mwh_text(getattr(each, name)) for name in _ENERGIES}
        for each in statements
    ]
    return {
        "parties": [{k: v for k, v in row.items() if not _is_loss(k)} for row in energies],
        "shares_of_losses": [
            {k: v for k, v in row.items() if k == "party" or _is_loss(k)} for row in energies
        ],
        "supplies": [
            {"seller": names[s.seller], "buyer": names[s.buyer], "energy": mwh_text(s.energy_wh)}
            for each in statements
            for s in each.supplies
            if s.seller == each.party
        ],
        "losses": mwh_text(losses.losses_wh),
        "transit_bears_extra_losses": losses.transit_adds,
    }


def _is_loss(column: str) -> bool:
    return column.endswith(("losses", "variable"))


def _submissions(files: MonthFiles, month: str, codes: dict[str, str]) -> list[Submission]:
    request = AccountMonth(
        submission_id="account",
        month=month,
        flows=tuple(GridFlow(party=codes[p], kind=k, energy_wh=wh) for p, k, wh in files.flows),
        supplies=tuple(
            Supply(seller=codes[s], buyer=codes[b], energy_wh=wh) for s, b, wh in files.supplies
        ),
        constant_losses_wh=files.constant_losses_wh,
        variable_without_transit_wh=files.variable_without_transit_wh,
    )
    if not files.shares:
        return [request]
    rows = tuple(
        ReferenceConsumption(distributor=codes[name], consumed_wh=all_wh, eligible_wh=eligible_wh)
        for name, all_wh, eligible_wh in files.shares
    )
    return [
        SetRegulatedShares(submission_id="shares", year=int(month[:4]), consumption=rows),
        request,
    ]
