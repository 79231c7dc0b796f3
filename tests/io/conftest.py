import pytest

from sktqwt._core import collect_warnings
from sktqwt.io import read_raw
from tests.builders import seizures_of, write_night


@pytest.fixture
def night(tmp_path):
    """Fifteen minutes from 23:50 on 9 May 2022."""
    return write_night(tmp_path / "night.edf")


@pytest.fixture
def listed(tmp_path, night):
    """Gives the seizures that a list puts in a recording, and the warnings about the list."""

    def listed(text, recording=night, **options):
        (sheet := tmp_path / "sheet.csv").write_text(text, "utf-8")
        with collect_warnings() as said:
            seizures = seizures_of(read_raw(recording, annotations=sheet, **options))
        return seizures, " ".join(text for text in map(str, said) if "sheet.csv" in text)

    return listed
