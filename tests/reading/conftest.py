import pytest

from kselective.reading import read_network


@pytest.fixture
def read(tmp_path):
    def read(text, name="network.txt", **options):
        (tmp_path / name).write_bytes(text.encode())
        return read_network(tmp_path / name, **options)

    return read
