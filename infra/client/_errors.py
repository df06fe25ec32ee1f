"""What a call can raise, beside ValueError for an argument that was never sent."""


class MarketError(Exception):
    """The market said no. `code` is fixed and for programs; `reason` is for people."""

    def __init__(self, code: str, reason: str, article: str = "", field: str = "") -> None:
        super().__init__(code, reason, article, field)
        self.code, self.reason, self.article, self.field = code, reason, article, field

    def __str__(self) -> str:
        return f"{self.code}: {self.reason}" + (f" ({self.article})" if self.article else "")


class RejectedError(MarketError):
    """A submission broke a rule of the market, which `article` names. Nothing was done."""


class UnavailableError(MarketError):
    """No answer came in time. To learn a submission's outcome, repeat the call with this `key`."""

    key: str | None = None
