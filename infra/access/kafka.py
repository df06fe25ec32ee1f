"""Bringing a cluster's SCRAM users and ACLs in line with the holders."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from typing import Any

from confluent_kafka import KafkaException
from confluent_kafka.admin import (
    AclBinding,
    AclBindingFilter,
    AclOperation,
    AclPermissionType,
    ResourcePatternType,
    ResourceType,
    ScramCredentialInfo,
    ScramMechanism,
    UserScramCredentialDeletion,
    UserScramCredentialUpsertion,
)

from infra.access._quotas import set_quotas
from infra.access.holders import OPERATOR, Holder
from infra.access.keys import Keys
from schemas.errors import OperationError
from streams.bus import TIMEOUT_SECONDS, Bus

_SCRAM = ScramCredentialInfo(ScramMechanism.SCRAM_SHA_512, 4096)
_ACLS_A_REQUEST = 500


def admit(bus: Bus, keys: Keys, holders: Iterable[Holder]) -> None:
    """Let exactly these in. Other markets' users, and the cluster's own, are left alone."""
    users = {keys.user(holder): holder for holder in holders}
    wanted = {acl for holder in users.values() for acl in _rights(bus, keys, holder)}
    try:
        everything = bus.admin.describe_acls(_any_acl()).result(TIMEOUT_SECONDS)
        present = {acl for acl in everything if keys.is_user(acl.principal.removeprefix("User:"))}
        for acls in _in_requests(present - wanted):
            _finish(bus.admin.delete_acls([_only(acl) for acl in acls]))
        # Before a user exists, so that it never has a moment without them.
        leaving = {acl.principal.removeprefix("User:") for acl in present} - users.keys()
        set_quotas(bus, [user for user, holder in users.items() if holder != OPERATOR], leaving)
        _align_users(bus, keys, {user: keys.password(holder) for user, holder in users.items()})
        for acls in _in_requests(wanted - present):
            _finish(bus.admin.create_acls(acls))
    except (KafkaException, TimeoutError) as error:
        raise OperationError(f"cannot set the users and ACLs of {bus.address}: {error}") from None


def _rights(bus: Bus, keys: Keys, holder: Holder) -> Iterator[AclBinding]:
    def allow(kind: ResourceType, name: str, operation: AclOperation) -> AclBinding:
        is_group = kind is ResourceType.GROUP
        pattern = ResourcePatternType.PREFIXED if is_group else ResourcePatternType.LITERAL
        principal = f"User:{keys.user(holder)}"
        return AclBinding(kind, name, pattern, principal, "*", operation, AclPermissionType.ALLOW)

    yield allow(ResourceType.GROUP, keys.groups(holder), AclOperation.READ)
    yield from (allow(ResourceType.TOPIC, bus.name(t), AclOperation.READ) for t in holder.reads)
    yield from (allow(ResourceType.TOPIC, bus.name(t), AclOperation.WRITE) for t in holder.writes)


def _align_users(bus: Bus, keys: Keys, passwords: Mapping[str, str]) -> None:
    described: Any = bus.admin.describe_user_scram_credentials()
    ours = {user for user in described.result(TIMEOUT_SECONDS) if keys.is_user(user)}
    changes: list[Any] = [
        UserScramCredentialDeletion(user, _SCRAM.mechanism) for user in ours - passwords.keys()
    ]
    changes += [
        UserScramCredentialUpsertion(user, _SCRAM, passwords[user].encode())
        for user in passwords.keys() - ours
    ]
    if changes:
        _finish(bus.admin.alter_user_scram_credentials(changes))


def _any_acl() -> AclBindingFilter:
    anything: Any = None
    return AclBindingFilter(
        ResourceType.ANY,
        anything,
        ResourcePatternType.ANY,
        anything,
        anything,
        AclOperation.ANY,
        AclPermissionType.ANY,
    )


def _only(acl: AclBinding) -> AclBindingFilter:
    return AclBindingFilter(
        acl.restype,
        acl.name,
        acl.resource_pattern_type,
        acl.principal,
        acl.host,
        acl.operation,
        acl.permission_type,
    )


def _in_requests(acls: set[AclBinding]) -> Iterator[list[AclBinding]]:
    listed = list(acls)
    return (listed[at : at + _ACLS_A_REQUEST] for at in range(0, len(listed), _ACLS_A_REQUEST))


def _finish(requests: Mapping[Any, Future[Any]]) -> None:
    for request in requests.values():
        request.result(TIMEOUT_SECONDS)
