"""How the portal says no."""

from collections.abc import Sequence


class RefusalError(Exception):
    """A request that the portal refuses. The reply has the form of a rejected answer.

    `errors` lists every fault, if there are several.
    """

    def __init__(self, status: int, code: str, reason: str, errors: Sequence[str] = ()) -> None:
        super().__init__(reason)
        self.status = status
        self.body = {"accepted": False, "code": code, "reason": reason, "errors": list(errors)}


def not_found(what: str) -> RefusalError:
    return RefusalError(404, "not-found", f"there is no {what}")


def bad_value(name: str, value: object, expected: str) -> RefusalError:
    return RefusalError(400, "malformed", f"{name}, value {repr(value)[:80]}: expected {expected}")
