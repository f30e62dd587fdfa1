"""A map's picture as brightness and opacity, whatever form it was saved in."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from multicap_bt._errors import InputError
from multicap_bt.planners._arrays import Bools

MAX_PIXELS = 8192 * 8192

# Pillow's name for the PBM, PGM and PPM family is PPM.
_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "TIFF", "GIF")
_WHITE_16_BIT = 65535


@dataclass(frozen=True, eq=False)
class Picture:
    """Bottom row first. Brightness stays in whole numbers, so that a large map costs two bytes a pixel."""

    levels: NDArray[np.uint16]
    white: int  # the level of full brightness
    opaque: Bools
    faint: Bools | None = None  # neither opaque nor wholly transparent


def read_picture(path: Path, paper: str | None = None) -> Picture:
    """With the colour of its `paper`, as a viewer shows it: upright, and laid on that paper."""
    too_large = f"over the limit of {MAX_PIXELS:,} pixels. Crop the map, or save it at a coarser resolution."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow warns of sizes that are refused below
            with Image.open(path, formats=_FORMATS) as image:
                if image.width * image.height > MAX_PIXELS:
                    raise InputError(f"{path}: {image.width} by {image.height} is {too_large}")
                return _decode(path, _as_shown(image, paper) if paper else image)
    except Image.DecompressionBombError:
        raise InputError(f"{path}: the image is {too_large}") from None
    except UnidentifiedImageError:
        raise InputError(f"{path}: not an image that can be read. Save it as PGM, PNG or BMP.") from None
    except PermissionError:
        raise InputError(f"{path}: cannot be read. Check its permissions.") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(
            f"{path}: the image is cut off or damaged ({error}). Copy or save it again."
        ) from None


def _as_shown(image: Image.Image, paper: str) -> Image.Image:
    image = ImageOps.exif_transpose(image) or image
    if image.mode.startswith(("I", "F")) or not ("A" in image.mode or "transparency" in image.info):
        return image
    return Image.alpha_composite(Image.new("RGBA", image.size, paper), image.convert("RGBA"))


def _decode(path: Path, image: Image.Image) -> Picture:
    if image.mode.startswith(("I", "F")):
        # Converting these to 8 bits would clip their levels, not scale them.
        levels = np.asarray(image)[::-1]
        if image.mode == "F" or levels.min() < 0 or levels.max() > _WHITE_16_BIT:
            raise InputError(
                f"{path}: has 32-bit pixels, whose white is undefined. Save it with 8 or 16 bits."
            )
        opaque = levels != image.info.get("transparency", -1)
        return Picture(levels.astype(np.uint16), _WHITE_16_BIT, opaque)
    if image.mode in ("1", "L") and "transparency" not in image.info:
        grey = np.asarray(image.convert("L"))[::-1]
        return Picture(grey.astype(np.uint16), 255, np.ones(grey.shape, bool))
    rgba = np.asarray(image.convert("RGBA"))[::-1]
    opaque = rgba[..., 3] == 255
    return Picture(rgba[..., :3].sum(axis=2, dtype=np.uint16), 3 * 255, opaque, ~opaque & (rgba[..., 3] > 0))
