"""What is said about an instruction after it has been issued."""

from collections.abc import Iterator

from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message
from schemas.messages.dispatch import AcknowledgeInstruction, InstructionAcknowledged
from schemas.messages.grid_reports import ReportServiceFailure
from services.balancing.confirmations import amend
from services.balancing.memory import unpack
from services.balancing.state import BalancingState


def _energy_of(state: BalancingState, activation_id: str) -> BalancingEnergy | None:
    """The trades among which an instruction is.

    An instruction's id is its day, its unit and a number.
    """
    key = activation_id.rpartition(".")[0].replace(".", "/")
    if packed := state.packed.get(key):
        unpack(state, key.partition("/")[2], packed.day)
    return state.energy.get(key)


def acknowledge(
    state: BalancingState, receipt: AcknowledgeInstruction
) -> Iterator[InstructionAcknowledged]:
    wanted = receipt.activation_id
    energy = _energy_of(state, wanted)
    if (
        energy is None
        or energy.provider != receipt.participant
        or wanted
        not in [t.activation_id for t in energy.trades] + [s.activation_id for s in energy.services]
    ):
        reason = f"{receipt.participant} has no instruction {wanted}"
        rules = state.rules_at(receipt.received_ms).balancing
        raise rules.error("no-such-instruction", reason, "activation_id")
    yield InstructionAcknowledged(
        activation_id=wanted,
        provider=energy.provider,
        unit=energy.unit,
        acknowledged_ms=receipt.received_ms,
    )


def report_failure(state: BalancingState, report: ReportServiceFailure) -> Iterator[Message]:
    """Record that a start-up or hot reserve was not given.

    A start-up or hot reserve counts as given until then (ANRE 283/2020, points 590 and 591).
    """
    rules = state.require_system_operator(report)
    wanted = report.activation_id
    energy = _energy_of(state, wanted)
    if energy is None or all(each.activation_id != wanted for each in energy.services):
        reason = f"there is no start-up or hot reserve {wanted}"
        raise rules.error("no-such-instruction", reason, "activation_id")
    services = (s.but(delivered=False) if s.activation_id == wanted else s for s in energy.services)
    yield from amend(state, energy.but(services=tuple(services)), report.received_ms)
