"""Damaged copies of a file's bytes, the same in every run."""

import random
import re

NUMBER = re.compile(rb"-?\d+(\.\d+)?")
ODD_NUMBERS = (b"", b"0", b"-1", b"0.0001", b"99999999", b"1e308", b"nan", b"inf", b"9" * 5000, b"x")
ODD_BYTES = (b"\0", b"\x7f", b"\x80", b"\xff", b"\0\0\0\0", b"\xff\xff\xff\xff", b"\x7f\xff\xff\xff")


def mutations(content, count, *, within=None, seed=0):
    """Yield `count` copies, each with a few changes among its first `within` bytes."""
    chance = random.Random(seed)
    for _ in range(count):
        damaged = bytearray(content)
        for _ in range(chance.randint(1, 3)):
            _damage(damaged, chance.randrange(min(within or len(damaged), len(damaged)) + 1), chance)
        yield bytes(damaged)


def cuts_and_flips(content, count, *, seed=0):
    """Yield `count` copies, in turn cut short and with a bit flipped. Most damage is near an end, as headers are."""
    chance = random.Random(seed)
    for number in range(count):
        inward = int(len(content) ** chance.random()) - 1
        at = chance.choice([inward, inward, len(content) - 1 - inward, chance.randrange(len(content))])
        flipped = bytes([content[at] ^ 1 << chance.randrange(8)])
        yield content[:at] + flipped + content[at + 1 :] if number % 3 else content[:at]


def _damage(content, at, chance):
    kind, size = chance.random(), chance.randint(1, 40)
    if kind < 0.25:
        content[at : at + 1] = chance.randbytes(1)
    elif kind < 0.45:
        odd = chance.choice(ODD_BYTES)
        content[at : at + len(odd)] = odd
    elif kind < 0.8 and (number := NUMBER.search(bytes(content), at)):
        content[number.start() : number.end()] = chance.choice(ODD_NUMBERS)
    elif kind < 0.88:
        del content[at : at + size]
    elif kind < 0.96:
        content[at:at] = content[at : at + size]
    else:
        del content[at:]
