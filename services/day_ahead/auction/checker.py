"""Test a result against the rules before it is published."""


class InvalidResultError(Exception):
    """A result breaks a rule of the auction and must not be published."""
