"""Binds the disclosures to the messages of their topic."""

from schemas.messages.publication import DiscloseFigures, PostNotice
from services.publication.disclosures import PublicationState, disclose, post_notice
from streams.runner import service
from streams.stage import Stage

STAGE = Stage("publication", PublicationState, {DiscloseFigures: disclose, PostNotice: post_notice})
serve = service(STAGE)
