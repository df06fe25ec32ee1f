"""What the register says of the caller."""

from infra.portal.mirror import Mirror
from infra.portal.routing import Call
from schemas.messages.registry import ParticipantEntry, Role, in_force
from schemas.register import Register
from streams.catalogue.registry import REGISTER


def register_of(mirror: Mirror, code: str) -> Register:
    """A register that holds only one participant, which is quick however many points there are."""
    register = Register()
    for entry in mirror.read(REGISTER, ParticipantEntry, code=code):
        register.add(entry)
    return register


def roles_of(call: Call) -> frozenset[Role]:
    """The caller's roles today, or those that it will have first."""
    today = call.portal.rulebook.day_of(call.portal.now)
    for entry in call.portal.mirror.read(REGISTER, ParticipantEntry, code=call.holder.code):
        if entry.versions:
            version = in_force(entry.versions, max(today, entry.versions[0].valid_from))
            return frozenset((version or entry.versions[-1]).roles)
    return frozenset()
