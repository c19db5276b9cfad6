"""The images of occupancy grids, decoded by Pillow."""

from __future__ import annotations

import io
import re
import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from specrev import limits
from specrev.errors import InputError, Location, SizeLimitError
from specrev.graphs.digraph import Array

if TYPE_CHECKING:
    from PIL.Image import Image

# Pillow's names. Others are left out, since some of them run a program to decode.
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "GIF", "TIFF")
_MAGIC = re.compile(
    rb"P[1-6](?:\s|#[^\r\n]*[\r\n])+[0-9]|\x89PNG|BM[\s\S]{4}\0{4}|\xff\xd8\xff"
    rb"|GIF8[79]a[\s\S]{0,6}\0|II\*\0|MM\0\*"
)
_AGAIN = "Copy or save the image again."


class Shades(NamedTuple):
    """A pixel's brightness is its value over `white`."""

    values: Array
    white: int
    translucent: Array | None
    grey: Array | None = None  # of a coloured image, by Rec. 601, to the same `white`


def is_image(data: bytes) -> bool:
    return bool(_MAGIC.match(data[:4096]))


def decode_image(data: bytes, name: str, named_at: Location) -> Shades:
    from PIL import Image, UnidentifiedImageError  # slow to import

    too_large = SizeLimitError(
        f"{name} has more than the limit of {limits.PIXELS:,} pixels",
        named_at,
        "Crop the image, or scale it down, and change `origin` or `resolution` to match.",
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=_FORMATS)  # reads the header alone
            if image.width * image.height > limits.PIXELS:
                raise too_large
            image.load()
            return _shades(image)
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise _unidentified(data, name, named_at) from None
    except (OSError, ValueError, SyntaxError, EOFError, OverflowError) as error:
        cut = re.search("truncated|not enough|not large enough|EOF", str(error), re.I)
        cause = "is cut short" if cut else f"cannot be decoded: {error}"
        raise InputError(f"the image {name} {cause}", named_at, _AGAIN) from None


def _unidentified(data: bytes, name: str, named_at: Location) -> InputError:
    if data.startswith(b"version https://git-lfs"):
        message = f"{name} is a Git LFS pointer, not the image itself"
        return InputError(message, named_at, "Fetch it with `git lfs pull`.")
    if is_image(data) or not data:
        return InputError(f"the image {name} is cut short or damaged", named_at, _AGAIN)
    message = f"{name} is not an image that can be decoded"
    return InputError(message, named_at, "Save it as PGM or PNG.")


def _shades(image: Image) -> Shades:
    clear = image.info.get("transparency")
    if image.mode == "F" or (image.mode == "I" and image.format == "TIFF"):
        raise ValueError("its pixels are not shades of 8 or 16 bits")
    if image.mode.startswith("I"):
        values = np.asarray(image).astype(np.uint16)
        return Shades(values, 65535, None if clear is None else values == clear)
    if image.mode in ("1", "L") and clear is None:
        return Shades(np.asarray(image.convert("L")), 255, None)
    image = image.convert("RGBA")
    channels = np.asarray(image)
    sums = channels[..., :3].sum(axis=2, dtype=np.uint16)
    grey = np.asarray(image.convert("L")).astype(np.uint16) * 3
    return Shades(sums, 765, channels[..., 3] < 255, None if (grey == sums).all() else grey)
