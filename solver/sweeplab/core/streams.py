"""Read a file whose size is not known beforehand, such as a pipe."""

from typing import BinaryIO

BLOCK_BYTES = 2**24


def read_up_to(file: BinaryIO, max_bytes: float) -> bytes:
    """Return the rest of a file, but stop soon after `max_bytes`, which may be infinite."""
    blocks, size = [], 0
    while size <= max_bytes and (block := file.read(BLOCK_BYTES)):
        blocks.append(block)
        size += len(block)
    return b"".join(blocks)
