import pytest

from rampmeter.fielddata.counts import read_counts
from rampmeter.fielddata.tables.keys import CountsSection


@pytest.fixture
def read(tmp_path):
    """Save a file and read it. The keys are those of [demand], but `start` stands for `from`."""

    def read(content, start=None, **keys):
        (tmp_path / "counts.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_counts(CountsSection(file="counts.csv", **{"from": start}, **keys), tmp_path)

    return read
