"""Animated GIF files, written frame by frame with one palette."""

import struct
from typing import BinaryIO, Optional

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image  # type: ignore[import]

Bytes = NDArray[np.uint8]

TRANSPARENT = 255
KEEP_THE_FRAME_BEFORE = 1


class GifWriter:
    """Pillow's own writer holds all frames in memory; this one holds only the last."""

    def __init__(self, file: BinaryIO, palette: Bytes) -> None:
        """`palette` has at most 255 rows of red, green and blue."""
        self._file = file
        self._palette = palette
        # The entry of the palette for each 24-bit colour; TRANSPARENT until it has been met.
        self._entries = np.full(1 << 24, TRANSPARENT, np.uint8)
        self._shown: Optional[Bytes] = None

    def add(self, rgba: Bytes, centiseconds: int) -> None:
        """Stores only the pixels that differ from the frame before."""
        frame = self._quantize(rgba)
        if self._shown is None:
            self._write_header(*frame.shape)
            patch, left, top = frame, 0, 0
        else:
            changed = frame != self._shown
            changed[0, 0] |= not changed.any()  # A frame cannot be empty.
            top, bottom = np.flatnonzero(changed.any(axis=1))[[0, -1]].tolist()
            left, right = np.flatnonzero(changed.any(axis=0))[[0, -1]].tolist()
            patch = np.where(changed, frame, np.uint8(TRANSPARENT))[top:bottom + 1, left:right + 1]
        self._file.writelines(GifImagePlugin.getdata(
            Image.frombytes("P", patch.shape[::-1], patch.tobytes()), (left, top),
            duration=10 * centiseconds, transparency=TRANSPARENT, disposal=KEEP_THE_FRAME_BEFORE))
        self._shown = frame

    def finish(self) -> None:
        self._file.write(b";")

    def _write_header(self, height: int, width: int) -> None:
        # 0xF7 announces a global table of 256 colours; the extension asks for an endless loop.
        self._file.write(b"GIF89a" + struct.pack("<HHBBB", width, height, 0xF7, 0, 0)
                         + self._palette.tobytes().ljust(3 * 256, b"\0")
                         + b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0")

    def _quantize(self, rgba: Bytes) -> Bytes:
        """The nearest entry, without dithering: a colour looks the same in every frame."""
        colors = np.ascontiguousarray(rgba).view("<u4")[..., 0] & 0xFFFFFF
        new = np.unique(colors[self._entries[colors] == TRANSPARENT])
        for part in np.array_split(new, 1 + len(new) // 4096):
            channels = (part[:, None].astype(np.int32) >> np.array([0, 8, 16], np.int32)) & 255
            self._entries[part] = ((channels[:, None] - self._palette) ** 2).sum(axis=2).argmin(1)
        frame: Bytes = self._entries[colors]
        return frame
