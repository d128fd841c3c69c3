import resource

import pytest

from synthctl.diagnostics import Failure
from synthctl.support import files


def test_a_file_keeps_its_link_and_its_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    files.write_atomically(link, "caf\udce9")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"caf\xe9", 0o640)


def test_no_file_changes_unless_all_fit(tmp_path):
    (tmp_path / "small").write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(Failure, match=r"Cannot write '.*large': File too large\."):
            files.write_together({tmp_path / "small": "new", tmp_path / "large": "x" * 200})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"small": "old"}


def test_a_full_device_fails_before_any_file_changes(tmp_path):
    with pytest.raises(Failure, match=r"Cannot write '/dev/full': No space left on device\."):
        files.write_together({tmp_path / "first": "new", "/dev/full": "x"})
    assert not list(tmp_path.iterdir())


def test_a_folder_is_no_output(tmp_path):
    with pytest.raises(Failure, match="Is a directory"):
        files.require_writable(tmp_path)
