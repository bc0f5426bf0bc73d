"""Read the greys of a map's image."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.files.diagnostics import Location
from cmrta_ros.maps.limits import MAX_CELLS, check_size
from cmrta_ros.model import InputError

if TYPE_CHECKING:
    from PIL.Image import Image

# Pillow knows more formats, but hands some of them to other programs.
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
_OPAQUE = 255
_GREYS_IN_16_BITS = 257

Pixels = tuple[NDArray[np.uint8], NDArray[np.bool_] | None]


def read_image(path: Path, location: Location) -> Pixels:
    """Return the greys, top row first, and the pixels that are not opaque, if any can be."""
    import PIL.Image  # Only maps pay for the import.

    try:
        with warnings.catch_warnings():
            # Pillow warns of sizes within our limit, and of tags that a map does not need.
            warnings.simplefilter("ignore")
            with PIL.Image.open(path, formats=_FORMATS) as image:
                check_size(*image.size)
                return _pixels(image)
    except InputError as error:
        cause = str(error)
    except PIL.Image.DecompressionBombError:
        cause = f"it has more than the limit of {MAX_CELLS:,} cells"
    except PIL.UnidentifiedImageError:
        cause = "it is not a PGM, PNG, BMP, JPEG, TIFF or GIF image"
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
    raise location.error(f"cannot use the image {str(path)!r}: {cause}")


def _pixels(image: "Image") -> Pixels:
    if image.mode.startswith("I"):
        # Pillow's own conversion would clip 16 bits to 8, not scale them.
        deep = np.asarray(image)
        greys = (deep.astype(np.int32) + _GREYS_IN_16_BITS // 2) // _GREYS_IN_16_BITS
        clear = image.info.get("transparency")
        return greys.clip(0, 255).astype(np.uint8), None if clear is None else deep == clear
    if not image.has_transparency_data:
        return np.asarray(image.convert("L")), None
    with_alpha = image.convert("RGBA")
    return np.asarray(with_alpha.convert("L")), np.asarray(with_alpha.getchannel("A")) < _OPAQUE
