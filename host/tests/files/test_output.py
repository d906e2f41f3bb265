import pytest

from brachia import InputError
from brachia.files.output import check_page, replacing, write_text


def test_a_file_is_replaced_only_when_asked(tmp_path):
    write_text(path := tmp_path / "new" / "notes.txt", "first")
    with pytest.raises(InputError, match="--overwrite"):
        write_text(path, "second")
    assert path.read_text() == "first"
    write_text(path, "second", overwrite=True)
    assert path.read_text() == "second"


def test_a_write_that_fails_leaves_the_old_file_and_no_litter(tmp_path):
    write_text(path := tmp_path / "notes.txt", "first")
    with pytest.raises(KeyboardInterrupt), replacing(path, overwrite=True) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["first"]


def test_a_file_that_appears_during_the_work_is_not_lost(tmp_path):
    path = tmp_path / "notes.txt"
    with pytest.raises(InputError, match="already exists"), replacing(path) as scratch:
        scratch.write_text("mine")
        path.write_text("theirs")
    assert path.read_text() == "theirs"


@pytest.mark.parametrize("name", ["", "file/below.txt", "x" * 5000, "a\0b"])
def test_a_place_that_cannot_be_written_gets_a_clear_error(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError):
        write_text(tmp_path / name, "text")


def test_a_page_never_replaces_a_recording(tmp_path):
    with pytest.raises(InputError, match=r"\.html"):
        check_page(tmp_path / "trial.c3d", overwrite=True)
