"""The course's data sets, as pandas frames. data/SOURCES.md describes and credits them."""

import zlib
from contextlib import suppress
from typing import TYPE_CHECKING

from helpers._course import course_folder

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["load"]

# A spreadsheet can round, sort or reformat a file on saving it, and the chapters' figures would
# then be wrong with no sign of why. These are checksums of the values, so line ends don't matter.
_CHECKSUMS = {
    "aircondit_failures": 0x7DAA1645,
    "coal_disasters": 0xC73AA565,
    "discoveries": 0xDC3ADE36,
    "eu_stock_markets": 0x7A9C3174,
    "iris": 0xFFE83A01,
    "newcomb_light": 0xC925412B,
    "old_faithful": 0xDC9F3B28,
    "old_faithful_1985": 0x9FD56AD5,
    "randu_triples": 0xB51C1C1B,
}


def load(name: str) -> "pd.DataFrame":
    """A fresh frame of the data set `name`, which is its file's name without ".csv"."""
    if not isinstance(name, str) or name not in _CHECKSUMS:
        raise ValueError(f"There is no data set {name!r}. Choose from: {', '.join(_CHECKSUMS)}.")
    import pandas as pd

    path = course_folder("data") / f"{name}.csv"
    restore = "Restore it with `git restore data`, or from a fresh download of the workbook."
    if not path.is_file():
        raise FileNotFoundError(f"{path} is missing. {restore}")
    with suppress(ValueError):  # What can't be read has changed too.
        frame = pd.read_csv(path, encoding="utf-8")
        text = frame.to_csv(index=False, float_format="%.15g", lineterminator="\n")
        if zlib.crc32(text.encode("utf-8")) == _CHECKSUMS[name]:
            return frame
    raise ValueError(
        f"{path} has changed: its layout or its values are not the course's. Was it saved from a "
        f"spreadsheet? {restore} To study a changed copy, read it with pandas.read_csv."
    )
