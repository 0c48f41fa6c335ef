import pytest

from hjortglad.files.reading import read_columns


@pytest.fixture
def read(tmp_path):
    def reader(content, *wanted, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_columns(path, wanted or [None], **options)

    return reader
