"""The ways in which wattbus says no."""


class InputError(Exception):
    """A file, option or setting is wrong. The message says where and why; exit status 2."""


class OperationError(Exception):
    """The broker or a service could not do its work. The message says why; exit status 1."""


class RuleError(Exception):
    """A submission breaks a rule. Its sender gets the code, the sentence and the article."""

    def __init__(self, code: str, reason: str, article: str = "", field: str = "") -> None:
        super().__init__(f"{reason} ({article})" if article else reason)
        self.code = code
        self.reason = reason
        self.article = article
        self.field = field
