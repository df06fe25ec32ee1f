"""What the bilateral stage remembers. Each contract and delivery stands once for each party."""

from typing import TypeVar

from schemas.messages.bilateral import BilateralContract, ContractDelivery, ContractView
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State

View = TypeVar("View", bound=ContractView)


class BilateralState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.requests = self.table("requests", BilateralContract)
        self.contracts = self.table("contracts", BilateralContract)
        self.deliveries = self.table("deliveries", ContractDelivery)


def mirrored(view: View) -> View:
    """The same as the other party sees it."""
    return view.but(
        participant=view.counterparty, counterparty=view.participant, side=view.side.opposite
    )
