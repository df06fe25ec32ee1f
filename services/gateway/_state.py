"""What the gateway remembers."""

from schemas.calendar import HOUR
from schemas.messages.base import Answer, Receipt
from schemas.messages.gateway import Allowance, ClockHold, RestoredInbox
from schemas.messages.people import Approval
from schemas.messages.rule_changes import RulebookProposal
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State

REMEMBER_IDS_MS = 7 * 24 * HOUR


class GatewayState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.receipts = self.aging_table("receipts", Receipt, _age)
        self.allowances = self.table("allowances", Allowance)
        self.clock_holds = self.table("clock-holds", ClockHold)
        self.restored = self.table("restored", RestoredInbox)
        self.approvals = self.table("approvals", Approval)
        # Its `stages` are those that have not agreed yet.
        self.pending_change = self.table("pending-change", RulebookProposal)

    @property
    def hold(self) -> ClockHold | None:
        hold = self.clock_holds.get("clock")
        return hold if hold and hold.held else None

    def receipt(self, key: str) -> Receipt | None:
        """One that is past its week counts as gone, whether or not it has been cleared away."""
        receipt = self.receipts.get(key)
        if receipt and receipt.answer and receipt.received_ms < self.now - REMEMBER_IDS_MS:
            return None
        return receipt

    def keep_answer(self, answer: Answer) -> list[Answer]:
        """The copies for the repeats that were waiting for it."""
        receipt = self.receipts.get(answer.key)
        if receipt is None:
            return []
        self.receipts[answer.key] = receipt.but(answer=answer, repeats=0)
        return [answer] * receipt.repeats


def _age(receipt: Receipt) -> int | None:
    """An id that still waits for its answer is never forgotten."""
    return receipt.received_ms if receipt.answer else None
