"""The data sets load as R has them, or are refused."""

import pandas as pd
import pytest

from helpers import datasets
from helpers._course import course_folder

DATA = course_folder("data")
IRIS = (DATA / "iris.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted(DATA.glob("*.csv")), ids=lambda path: path.stem)
def test_every_file_loads_whole_and_is_credited(path):
    frame = datasets.load(path.stem)
    pd.testing.assert_frame_equal(frame, pd.read_csv(path, encoding="utf-8"))
    assert f"| `{path.name}` | {len(frame)} |" in (DATA / "SOURCES.md").read_text(encoding="utf-8")


def test_published_means():
    assert datasets.load("iris")["sepal_length_cm"][:50].mean() == pytest.approx(5.006)
    assert datasets.load("aircondit_failures")["interval_hours"].mean() == pytest.approx(1297 / 12)


def test_each_load_is_fresh():
    frame = datasets.load("iris")
    frame.iloc[0, 0] = -1
    assert datasets.load("iris").iloc[0, 0] == 5.1


@pytest.mark.parametrize("name", ["Iris", "iris.csv", "../iris", None, ["iris"]])
def test_an_unknown_name_lists_the_choices(name):
    with pytest.raises(ValueError, match="Choose from: aircondit_failures, .*iris"):
        datasets.load(name)


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "course_folder", lambda name: tmp_path)
    return tmp_path / "iris.csv"


SAME_VALUES = {
    "Windows": IRIS.replace("\n", "\r\n").encode("utf-8-sig"),
}
OTHER_VALUES = {
    "decimal commas": IRIS.replace(",", ";").replace(".", ","),
    "empty cells": IRIS.replace("\n", ",\n") + ",,,,,\n",
    "edited": IRIS.replace("5.1", "5", 1),
    "a date": IRIS.replace("5.1", "05-Jan", 1),
    "cut short": IRIS[:2000],
    "a title": "Iris\n" + IRIS,
    "empty": "",
}


@pytest.mark.parametrize("content", SAME_VALUES.values(), ids=SAME_VALUES)
def test_another_spelling_gives_the_same_frame(copy, content):
    copy.write_bytes(content)
    pd.testing.assert_frame_equal(datasets.load("iris"), pd.read_csv(DATA / "iris.csv"))


@pytest.mark.parametrize("text", OTHER_VALUES.values(), ids=OTHER_VALUES)
def test_changed_values_are_refused(copy, text):
    copy.write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match="iris.csv has changed.*Restore"):
        datasets.load("iris")


def test_another_encoding_is_refused(copy):
    copy.write_text(IRIS, encoding="utf-16")
    with pytest.raises(ValueError, match="iris.csv has changed.*Restore"):
        datasets.load("iris")


def test_a_missing_file_says_how_to_get_it_back(copy):
    with pytest.raises(FileNotFoundError, match="iris.csv is missing. Restore"):
        datasets.load("iris")
