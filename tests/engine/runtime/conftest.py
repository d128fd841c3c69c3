import tempfile

import psutil
import pytest


@pytest.fixture
def tidy(tmp_path, monkeypatch):
    """Fails a test that leaves a child, even a dead one, an open file or a scratch folder."""
    scratch, me = tmp_path / "scratch", psutil.Process()
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    children, files = set(me.children()), me.num_fds()
    yield
    assert set(me.children()) <= children
    assert me.num_fds() <= files
    assert list(scratch.iterdir()) == []
