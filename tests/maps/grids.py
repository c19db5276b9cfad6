"""Occupancy grids for tests."""

import io

import numpy as np
import yaml
from PIL import Image

SHADES = {".": 254, "#": 0, "?": 205}


def image_bytes(pixels, format="PPM"):
    """`pixels` is an array, or rows of . # ? parted by spaces."""
    if isinstance(pixels, str):
        pixels = np.array([[SHADES[c] for c in row] for row in pixels.split()], np.uint8)
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, format)
    return buffer.getvalue()


def write_grid(write, name, pixels, **changes):
    """Writes NAME.pgm and NAME.yaml. A key that is given as None is left out."""
    write(f"{name}.pgm", pixels if isinstance(pixels, bytes) else image_bytes(pixels))
    keys = {"image": f"{name.split('/')[-1]}.pgm", "resolution": 0.5, "origin": [0, 0, 0]}
    keys |= {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196} | changes
    kept = {key: value for key, value in keys.items() if value is not None}
    return write(f"{name}.yaml", yaml.safe_dump(kept, default_flow_style=None, sort_keys=False))
