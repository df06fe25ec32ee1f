"""People's text on its way into a document or a terminal."""


def printable(text: str) -> str:
    """The text with its control characters escaped, so that a terminal only shows them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
