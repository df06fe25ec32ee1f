"""The portal writes only into inboxes, for those who come over HTTP. It reads every result."""

from streams.catalogue.entry import StageTopics

PORTAL = "portal"

TOPICS = StageTopics(PORTAL, reads=(), sources=())
