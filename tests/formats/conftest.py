import pytest


@pytest.fixture
def file(tmp_path):
    """Save content under a name and return the path: ``file("g.txt", "a b")``."""

    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
