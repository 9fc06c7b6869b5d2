"""Small PNG files: a byte a pixel, with a figure's own flat colours kept exactly."""

import io

import numpy as np
from PIL import Image


def shrink(png: bytes, most: int = 256) -> bytes:
    """The same picture in the `most` colours. One with transparent parts keeps them all."""
    image, buffer = Image.open(io.BytesIO(png)), io.BytesIO()
    pixels = np.asarray(image.convert("RGBA")).view("<u4")[..., 0]
    found = np.array(sorted(image.convert("RGBA").getcolors(1 << 15) or [], reverse=True), object)
    if len(found) == 0 or pixels.min() >> 24 != 255:  # a photograph, or see-through
        image.save(buffer, "png", dpi=image.info["dpi"])
        return buffer.getvalue()
    counts, colours = found[:, 0].astype(float), np.array(list(found[:, 1]))[:, :3]
    # Pillow's own quantisers shift the palette's colours, or lose those of small markers. So keep
    # the commonest colour, then again and again the one whose absence shows most.
    error, nearest = np.full(len(colours), 1e9), np.zeros(len(colours), np.uint8)
    kept: list[np.ndarray] = []
    while len(kept) < most and error.any():
        kept.append(colours[(error * np.sqrt(counts)).argmax()])
        apart = ((colours - kept[-1]) ** 2).sum(axis=1)
        nearest[apart < error], error = len(kept) - 1, np.minimum(error, apart)
    index = np.zeros(1 << 24, np.uint8)
    index[colours @ [1, 1 << 8, 1 << 16]] = nearest
    small = Image.fromarray(index[pixels & 0xFFFFFF])
    small.putpalette(np.array(kept, np.uint8).tobytes())
    small.save(buffer, "png", dpi=image.info["dpi"])
    return buffer.getvalue()
