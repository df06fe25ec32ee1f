"""The [publication] section of a rulebook."""

from datetime import time

from schemas.rulebooks.sections.base import Section


class PublicationRules(Section):
    schedules_time: time
    peak_from: time
    peak_until: time
