"""People's text on its way into a document or a terminal."""


def printable(text: str) -> str:
    """Control characters are spelled out, so that they are shown and never obeyed."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
