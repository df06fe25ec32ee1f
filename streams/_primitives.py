"""What the readers and writers of Avro and Kafka bytes have in common."""

from datetime import date

EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
_MOST_BITS = 63


class UnsuitableError(Exception):
    """A record is better left to fastavro: it has a series of numbers, or an unknown type."""


def read_varint(data: bytes, at: int) -> tuple[int, int]:
    """A zigzag number of up to ten bytes, and the place after it."""
    number = data[at]
    if number > 0x7F:
        number, at, shift = number - 0x80, at + 1, 7
        while (byte := data[at]) > 0x7F and shift < _MOST_BITS:
            number += (byte - 0x80) << shift
            at, shift = at + 1, shift + 7
        if shift == _MOST_BITS:
            if byte > 0x7F:
                raise ValueError("a number of more than ten bytes")
            byte &= 1  # The last of 64 bits. Kafka and fastavro drop the rest too.
        number += byte << shift
    return (number >> 1) ^ -(number & 1), at + 1
