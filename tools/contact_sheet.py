"""Many pictures on one page."""

import io
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

_GAP = 4


def save_sheet(
    pictures: Sequence[bytes], path: Path, *, columns: int = 2, width: int = 800
) -> None:
    """Scale the pictures to one width, and set them in rows."""
    images = [Image.open(io.BytesIO(picture)).convert("RGB") for picture in pictures]
    tiles = [image.resize((width, image.height * width // image.width)) for image in images]
    rows = [tiles[i : i + columns] for i in range(0, len(tiles), columns)]
    heights = [max(tile.height for tile in row) + _GAP for row in rows]
    sheet = Image.new("RGB", (columns * (width + _GAP) - _GAP, sum(heights)), "grey")
    for i, row in enumerate(rows):
        for j, tile in enumerate(row):
            sheet.paste(tile, (j * (width + _GAP), sum(heights[:i])))
    sheet.save(path)
    print(path)
