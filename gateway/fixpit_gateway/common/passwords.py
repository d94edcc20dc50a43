"""Checking a password or a token."""

from hashlib import sha256
from hmac import compare_digest


def is_secret(offered: bytes, secret: str) -> bool:
    """In constant time. Digests are compared, so that the time taken does not tell the length either."""
    return compare_digest(sha256(offered).digest(), sha256(secret.encode()).digest())
