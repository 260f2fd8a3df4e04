"""A large file is read in pieces, and is not held open between them."""

import pytest

from lifemon.sharing import SharedFile, read_shared

CONTENT = b"".join(b"%07d\r\n" % number for number in range(20_000))


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "Prüfstand ž.csv"
    path.write_bytes(CONTENT)
    return path


def replace(path, content):
    path.with_suffix(".new").write_bytes(content)
    path.with_suffix(".new").replace(path)


def test_the_pieces_make_up_the_file_as_it_was_though_it_grows(path):
    assert read_shared(path) == CONTENT
    file = SharedFile(path)
    with path.open("ab") as rig:
        rig.write(b"more")
    assert b"".join(file.read(start, 7000) for start in range(0, 200_000, 7000)) == CONTENT


def test_pieces_of_two_files_are_never_mixed(path):
    file = SharedFile(path)
    replace(path, CONTENT.replace(b"0", b"1"))
    with pytest.raises(FileNotFoundError):
        file.read(0, 7)


def test_a_file_that_is_saved_anew_with_more_rows_is_read_on(path):
    file = SharedFile(path)
    replace(path, CONTENT + b"more")
    assert file.read(0, 7) == b"0000000"


def test_a_missing_file_is_told_from_one_that_cannot_be_opened(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_shared(tmp_path / "none.csv")
    with pytest.raises((IsADirectoryError, PermissionError)):
        read_shared(tmp_path)
