"""What a change of party does to the versions that were already waiting."""

from collections.abc import Iterator, Sequence

from schemas.messages.registry import Participant, in_force
from schemas.register import Register


def carried_forward(
    register: Register, versions: Sequence[Participant], new: Participant
) -> Iterator[Participant]:
    """The later versions that only copied the former party, each with the new one instead.

    They end at the next change of party that someone decided (ANRE 283/2020, point 487(3)).
    """
    if (former := in_force(versions, new.valid_from)) is None or former.party == new.party:
        return
    for later in (each for each in versions if each.valid_from > new.valid_from):
        group_ends = (
            former.party is not None
            and later.party is None
            and register.party_of(former.party, later.valid_from) != former.party
        )
        if later.party != former.party and not group_ends:
            return
        yield later.but(party=new.party)
