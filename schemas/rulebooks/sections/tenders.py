"""The [tenders] section of a rulebook."""

from datetime import time
from fractions import Fraction
from typing import Annotated

from pydantic import Field

from schemas.rulebooks.sections.base import Count, Factor, Section, Share


class TenderRules(Section):
    """The parameters of tenders.

    `winner_quotas` are pairs: from this lead in price on, a winner may have this share.
    """

    prequalified_days: Count
    long_notice_working_days: Count
    short_notice_working_days: Count
    days_before_expiry: Count
    day_starts: time
    day_ends: time
    most_bids: Count
    most_bids_without_quantity: Count
    divisible_share: Share
    least_bidders: Count
    least_bidders_on_repeat: Count
    least_bidders_on_operator_repeat: Count
    signing_working_days: Count
    winner_quotas: Annotated[
        tuple[tuple[Factor, Annotated[Share, Field(lt=1)]], ...], Field(min_length=1)
    ]

    def winner_quota(self, lead: Fraction) -> Fraction:
        steps = sorted(self.winner_quotas)
        return next((share for least, share in reversed(steps) if least <= lead), steps[0][1])
