"""What messages are called in addresses and on the command line."""

import inspect
import re

from schemas.messages.base import Message


def dashed(message: type[Message]) -> str:
    """PlaceOrder is place-order."""
    return re.sub(r"(?<!^)(?=[A-Z])", "-", message.__name__).lower()


def description(message: type[Message]) -> str:
    return inspect.cleandoc(message.__doc__ or "")


def headline(message: type[Message]) -> str:
    return description(message).partition("\n")[0]
