"""Who the caller is, and what a holder needs to connect."""

import json
from collections.abc import Iterator

from infra.access.holders import EVERYONE, OVERSEERS, SENDERS, Clearance
from infra.portal.refusal import RefusalError, not_found
from infra.portal.routing import Call, Route
from schemas.messages.people import PersonalToken
from schemas.messages.registry import ParticipantEntry, in_force
from streams.catalogue import INBOX, OUTBOX
from streams.catalogue.registry import REGISTER, TOKENS
from streams.login import Login

# Clients refuse to send more than 1 MB by default. Their limit counts the framing too.
_REQUEST_BYTES = INBOX.max_bytes + 100_000
_OPERATOR_ALONE = OVERSEERS - {Clearance.REGULATOR}


def routes() -> Iterator[Route]:
    yield Route("GET", "/api/me", _me, EVERYONE, "Your code, name and role.", "access")
    summary = "A holder's token and Kafka login, for the market operator to hand over."
    yield Route(
        "GET", "/api/credentials/{holder}", _credentials, _OPERATOR_ALONE, summary, "access"
    )
    summary = "Your company's personal tokens, without their secrets."
    yield Route("GET", "/api/tokens", _tokens, SENDERS, summary, "access")
    summary = "The token that your company issued to one of its people or systems."
    yield Route("GET", "/api/tokens/{person}", _token, SENDERS, summary, "access")


def _me(call: Call) -> dict[str, str]:
    portal, code = call.portal, call.holder.code
    name = code
    for entry in portal.mirror.read(REGISTER, ParticipantEntry, code=code) if code else ():
        today = portal.rulebook.day_of(portal.now)
        if entry.versions:
            name = (in_force(entry.versions, today) or entry.versions[-1]).name
    me = {"code": code, "name": name, "role": str(call.holder.clearance)}
    if own := call.holder.personal:
        me |= {"person": own.person, "rights": own.rights}
    return me


def _require_company(call: Call) -> None:
    if call.holder.personal:
        reason = f"only {call.holder.code}'s own token may fetch credentials"
        raise RefusalError(403, "not-authorised", reason)


def _tokens(call: Call) -> list[dict[str, object]]:
    def status(token: PersonalToken) -> str:
        is_over = token.expires_ms <= call.portal.now
        if token.revoked:
            return "revoked"
        return "expired" if is_over else "valid"

    tokens = call.portal.mirror.read(TOKENS, PersonalToken, holder=call.holder.code)
    return [each.model_dump(exclude={"serial"}) | {"status": status(each)} for each in tokens]


async def _token(call: Call) -> dict[str, object]:
    _require_company(call)
    await call.portal.settle_access()
    doorkeeper, person = call.portal.doorkeeper, call.text("person")
    holder = doorkeeper.find(call.holder.code, person)
    if holder is None or holder.personal is None:
        raise not_found(f"valid token of {person!r}")
    about = holder.personal.model_dump(include={"holder", "person", "rights", "expires_ms"})
    return about | {"token": doorkeeper.keys.token(holder)}


async def _credentials(call: Call) -> dict[str, object]:
    _require_company(call)
    portal, bus, keys = call.portal, call.portal.bus, call.portal.doorkeeper.keys
    await portal.settle_access()
    if (holder := portal.doorkeeper.holders.get(call.text("holder"))) is None:
        raise not_found(f"holder {call.text('holder')!r} with access")
    login = Login(keys.user(holder), keys.password(holder), tls=bus.login.tls)
    url = portal.settings.url or str(call.request.url.origin())
    mailboxes = {"inbox": INBOX, "outbox": OUTBOX} if holder.clearance in SENDERS else {}
    address = {"bootstrap.servers": bus.address}
    login = login if bus.login.user else Login(tls=bus.login.tls)
    return {
        "holder": holder.code,
        "role": holder.clearance,
        "url": url,
        "token": keys.token(holder),
        "kafka": {**address, **login.config, "message.max.bytes": str(_REQUEST_BYTES)},
        "kafka_java": {
            **address,
            **_in_javas_words(login),
            "max.request.size": str(_REQUEST_BYTES),
        },
        "schema_registry": f"{url}/registry",
        "topic_prefix": f"{bus.prefix}.",
        "group_prefix": keys.groups(holder),
        **{name: bus.name(topic.of(holder.code)) for name, topic in mailboxes.items()},
    }


def _in_javas_words(login: Login) -> dict[str, str]:
    config = {"security.protocol": login.protocol}
    if login.user:
        config["sasl.mechanism"] = login.mechanism
        config["sasl.jaas.config"] = (
            "org.apache.kafka.common.security.scram.ScramLoginModule required "
            f"username={json.dumps(login.user)} password={json.dumps(login.password)};"
        )
    return config
