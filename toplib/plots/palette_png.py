"""Small PNG files: a byte a pixel, with a figure's own flat colours kept exactly."""

import io

import numpy as np
from PIL import Image


def shrink(png: bytes, most: int = 256) -> bytes:
    """The same picture in the `most` colours. One with transparent parts keeps them all."""
    image = Image.open(io.BytesIO(png))
    rgba = image.convert("RGBA")
    pixels = np.asarray(rgba).view("<u4")[..., 0]  # from the low byte: red, green, blue and opacity
    found = rgba.getcolors(1 << 15)  # None for a photograph, which has more
    small = image
    if found and pixels.min() >> 24 == 255:
        counts, colours = map(np.array, zip(*sorted(found, reverse=True)))
        colours = colours[:, :3]
        palette, nearest = _palette(colours, counts, most)
        index = np.zeros(1 << 24, np.uint8)  # from any colour to its place in the palette
        index[colours @ [1, 1 << 8, 1 << 16]] = nearest
        small = Image.fromarray(index[pixels & 0xFFFFFF])  # type: ignore[assignment]
        small.putpalette(palette.tobytes())
    buffer = io.BytesIO()
    small.save(buffer, "png", dpi=image.info["dpi"])
    return buffer.getvalue()


def _palette(colours: np.ndarray, counts: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Up to `most` of some colours, and for each colour the number of the nearest of those.

    Pillow's own quantisers shift the palette's colours, or lose those of small markers. So keep
    the commonest colour, then again and again the one whose absence shows most.
    """
    error = np.full(len(colours), 1e9)
    nearest = np.zeros(len(colours), np.uint8)
    kept: list[np.ndarray] = []
    while len(kept) < most and error.any():
        missed = colours[(error * np.sqrt(counts)).argmax()]
        apart = ((colours - missed) ** 2).sum(axis=1)
        nearest[apart < error] = len(kept)
        error = np.minimum(error, apart)
        kept.append(missed)
    return np.array(kept, np.uint8), nearest
