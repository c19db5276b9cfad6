"""A palette image as a data URL."""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from specrev.graphs.digraph import Array


def png_url(pixels: Array, palette: Sequence[str]) -> str:
    """`pixels` has an index into `palette` for each row and column. Colours are #rrggbb[aa]."""
    height, width = pixels.shape
    rows = np.pad(pixels.astype(np.uint8), ((0, 0), (1, 0)))  # each begins with "no filter"
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("".join(colour[1:7] for colour in palette)),
        b"tRNS": bytes.fromhex("".join(colour[7:] or "ff" for colour in palette)),
        b"IDAT": zlib.compress(rows.tobytes()),
        b"IEND": b"",
    }
    data = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks.items()
    )
    return "data:image/png;base64," + base64.b64encode(data).decode()
