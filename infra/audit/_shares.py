"""What is shared out adds up: the residual, a group's money, and the central supplier's."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from infra.audit._figures import differences, money, nearest, worth
from infra.audit._journals import Finding, Journals, Row
from infra.audit._runs import Run, runs_of
from infra.audit._statements import positions_of, price_for
from schemas.calendar import days_of
from schemas.messages.charges import IMBALANCES, Charge
from schemas.messages.priority import SupportRun, SupportStatement
from schemas.messages.settlement import MemberShare


def residuals(journals: Journals) -> Iterator[Finding]:
    """Check that the system operator is left with only its retained share.

    ANRE 283/2020, points 703-707; OPCOM imbalance procedure, 15.
    """
    for run in runs_of(journals):
        rows: list[Row[Any]] = [run.row, *run.notes, *run.statements.values()]
        for fault in _residual_faults(run):
            yield Finding(run.last_day, f"in {run}, {fault}", rows)


def _residual_faults(run: Run) -> Iterator[str]:
    [note], rules = [row.message for row in run.notes], run.rulebook.on(run.last_day).settlement
    paid: Counter[Charge] = Counter()
    for row in run.statements.values():
        paid.update({line.charge: line.amount_cents for line in row.message.lines})
    figures = [row.message.input.system for row in run.inputs]
    borne = [Charge.BALANCING_UP, Charge.BALANCING_DOWN, Charge.TRIAL_ENERGY, *IMBALANCES]
    cost, slack = sum(sum(each.other_cost_cents) for each in figures), 0
    if rules.method == "dual_price":
        borne += [Charge.PENALTIES, Charge.START_UP, Charge.HOT_RESERVE]
    else:  # The tariff pays for congestion, which is published rounded by interval.
        congestion = [cents for row in run.system for cents in row.message.congestion_cents]
        penalties = sum(sum(each.penalties_cents) for each in figures)
        cost -= sum(congestion) + (0 if rules.has_three_tests else penalties)
        slack = sum(map(bool, congestion)) // 2
    cost += sum(paid[charge] for charge in borne)
    stated = {note.residual_cents, run.row.message.residual_cents}
    if len(stated | {sum(part.amount_cents for part in note.parts)}) > 1:
        yield f"the terms of the residual do not add up to {money(note.residual_cents)}"
    if abs(cost - note.residual_cents) > slack:
        yield f"the residual is {money(note.residual_cents)}; the statements give {money(cost)}"
    statements = [row.message for row in run.statements.values()]
    weights = [each.deficit_weight_wh + each.surplus_weight_wh for each in statements]
    shared = nearest(note.residual_cents * (1 - rules.retained_share)) if any(weights) else 0
    if {note.retained_cents, run.row.message.retained_cents} != {note.residual_cents - shared}:
        yield f"the operator must retain {money(note.residual_cents - shared)}"
    if paid[Charge.REDISTRIBUTION] != -shared:
        yield f"{money(paid[Charge.REDISTRIBUTION])} is redistributed, of {money(-shared)}"
    for statement, weight_wh in zip(statements, weights, strict=True):
        cents = sum(e.amount_cents for e in statement.lines if e.charge is Charge.REDISTRIBUTION)
        if abs(cents * sum(weights) + shared * weight_wh) >= max(1, sum(weights)):
            yield f"{statement.participant}'s {money(cents)} is not in proportion to its weight"


def member_shares(journals: Journals) -> Iterator[Finding]:
    """Check the members' shares of their group's imbalance (ANRE 283/2020, annex 3)."""
    for run in runs_of(journals):
        groups: defaultdict[str, list[Row[MemberShare]]] = defaultdict(list)
        for row in run.shares:
            groups[row.message.party].append(row)
        for party, rows in groups.items():
            if fault := next(_group_faults(run, party, [row.message for row in rows]), None):
                text = f"in {party}'s group in {run}, {fault}"
                yield Finding(run.last_day, text, [run.statements[party], *rows])


def _group_faults(run: Run, party: str, copies: list[MemberShare]) -> Iterator[str]:
    shares = {share.member: share for share in copies}
    for copy in copies:
        if copy.but(copy_for="") != shares[copy.member].but(copy_for=""):
            yield f"the two copies of {copy.member}'s share differ"
    statement = run.statements[party].message
    for day in (row.message.input for row in run.inputs):
        rules, prices = run.rulebook.on(day.day).settlement, run.prices[day.day].message
        contracted = positions_of(day)[party][0]
        for index, place in enumerate(run.places[day.day]):
            if not any(s.imbalance_wh[place] or s.amount_cents[place] for s in shares.values()):
                continue
            when, whole_wh = f"interval {index + 1} of {day.day}", statement.imbalance_wh[place]
            if (whole_wh, statement.imbalance_cents[place]) != (
                sum(share.imbalance_wh[place] for share in shares.values()),
                sum(share.amount_cents[place] for share in shares.values()),
            ):
                yield f"the shares of {when} do not add up to the group's"
            applied = price_for(party, index, whole_wh, contracted[index], day, prices, rules)
            for member, share in shares.items():
                own_wh = share.imbalance_wh[place]
                if own_wh * whole_wh > 0 and share.alone_cents[place] != worth(applied, own_wh):
                    yield f"{member} alone is not valued at the {money(applied)} applied in {when}"


def support(journals: Journals) -> Iterator[Finding]:
    """Check the settlement of priority production (ANRE 283/2020, points 609-621)."""
    for closing in journals.of("priority.statements", SupportRun):
        run, day = closing.message, days_of(closing.message.month)[-1]
        rows = [
            row
            for row in journals.of("priority.statements", SupportStatement)
            if (row.message.month, row.message.run) == (run.month, run.run)
        ]
        for row in rows:
            amounts: Counter[Charge] = Counter()
            for amount in row.message.amounts:
                amounts[amount.charge] += amount.amount_cents
            lines = {line.charge: line.amount_cents for line in row.message.lines}
            for charge, stated, due in differences(lines, amounts):
                text = f"{row.message.key} sums {money(due)} of {charge} to {money(stated)}"
                yield Finding(day, text, [row])
        left = run.day_ahead_cents - sum(e.amount_cents for r in rows for e in r.message.lines)
        passes_all = journals.rulebook.on(day).priority.method == "contract_for_difference"
        if left != run.margin_cents or (passes_all and left):
            text = (
                f"{run.key} leaves a margin of {money(left)}, stated as {money(run.margin_cents)}"
            )
            yield Finding(day, text, [closing, *rows])
