"""What the registry remembers beside the register itself."""

from schemas.messages.registry import RequestTransfer
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State


class RegistryState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.transfers = self.table("transfers", RequestTransfer)
