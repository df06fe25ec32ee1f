"""Documents in other formats, carried to a participant's outbox."""

from schemas.messages.base import Message


class Document(Message):
    """A document for one participant. For XML, `kind` is the name of its root element.

    `about` is the id of the submission or instruction that it goes with.
    """

    participant: str
    kind: str
    about: str
    content: bytes
    media_type: str = "application/xml"

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.about}"

    @property
    def recipient(self) -> str:
        return self.participant
