"""A frame's pixels as bytes: runs for the page, a quick PNG for tools, and a small PNG to save."""

import io
import struct

import matplotlib as mpl
import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from helpers._style import HEIGHT, WIDTH
from mc_workbook.panels.geometry import DENSITY


def to_runs(pixels: NDArray) -> bytes:
    """Runs of one colour, four bytes each: red, green, blue, and the run's length less 1.

    That is twice the size of a PNG. But a page can unpack it on the spot, where it must hand a PNG
    to another thread and wait about 10 ms for its turn to come again.
    """
    flat = pixels.view("<u4").ravel()
    begins = np.empty(flat.size, bool)
    np.not_equal(flat[1:], flat[:-1], out=begins[1:])
    begins[::256] = True
    starts = np.flatnonzero(begins)
    runs = flat[starts].view(np.uint8).reshape(-1, 4)
    runs[:, 3] = np.diff(starts, append=flat.size) - 1
    return runs.tobytes()


def from_runs(packed: bytes, size: tuple[int, int]) -> NDArray:
    runs = np.frombuffer(packed, "<u4")
    flat = np.repeat(runs | 0xFF000000, (runs >> 24) + 1)
    return flat.astype("<u4", copy=False).view(np.uint8).reshape(size[1], size[0], 4)


def quick_png(pixels: NDArray) -> bytes:
    """A lossless PNG of RGBA pixels, with unfiltered rows and ISA-L's fast deflate.

    Pillow can't be told to skip row filters, and takes longer to encode a frame than we to draw it.
    That counts where frames are made by the hundred, as in the tests and the contact sheets.
    """
    height, width, _ = pixels.shape
    rows = np.empty((height, 1 + 4 * width), np.uint8)
    rows[:, 0] = 0  # the filter of each row: none
    rows[:, 1:] = pixels.reshape(height, -1)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + isal_zlib.compress(rows.data, 1),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", isal_zlib.crc32(chunk))
        for chunk in chunks
    )


def captioned_png(pixels: NDArray | None, sentence: str, note: str) -> tuple[bytes, int]:
    """The picture with its words drawn in, for viewers that show only a PNG; and its height."""
    blank = Image.new("RGB", (round(WIDTH * DENSITY), round(HEIGHT * DENSITY)), "white")
    frame = blank if pixels is None else Image.fromarray(pixels).convert("RGB")
    margin, leading = round(12 * DENSITY), round(21 * DENSITY)
    font_file = f"{mpl.get_data_path()}/fonts/ttf/DejaVuSans.ttf"
    lines = [
        (line, font, color)
        for text, size, color in ((sentence, 15, "black"), (note, 12, "#595959"))
        for font in [ImageFont.truetype(font_file, round(size * DENSITY))]
        for line in _wrap(text, font, frame.width - 2 * margin)
    ]
    page = Image.new("RGB", (frame.width, frame.height + leading * len(lines) + margin), "white")
    page.paste(frame)
    pen = ImageDraw.Draw(page)
    for row, (line, font, color) in enumerate(lines):
        pen.text((margin, frame.height + margin // 2 + row * leading), line, color, font)
    file = io.BytesIO()
    page.quantize(256, Image.Quantize.MAXCOVERAGE).save(file, "PNG")
    return file.getvalue(), round(page.height / DENSITY)


def _wrap(text: str, font: ImageFont.FreeTypeFont, width: int) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and font.getlength(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
