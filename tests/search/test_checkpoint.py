import json
import shutil
from pathlib import Path

import pytest

from exactwalk.errors import InputError
from exactwalk.search import listed, load_claim, search
from tests.search.files import write_claims

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def path(tmp_path):
    return write_claims(tmp_path)


@pytest.fixture
def store(tmp_path):
    return tmp_path / "progress.json"


@pytest.mark.parametrize(
    ("name", "options"),
    [("gap", {}), ("symmetric", {}), ("bounded", {"maximize": True}), ("bounded", {"climb": 20})],
)
def test_a_search_in_pieces_equals_the_whole(path, store, name, options):
    loaded = load_claim(f"{path}:{name}")
    for most in (1, 4, 5, 20, 20, None, None):
        result = search(loaded, checkpoint=store, max_instances=most, **options)
        assert result == search(loaded, max_instances=most, **options)


def test_finished_instances_are_not_run_again(path, store):
    loaded = load_claim(f"{path}:hangs")
    (path.parent / "released").touch()
    search(loaded, checkpoint=store, max_instances=25)
    assert search(loaded, checkpoint=store).vacuous == 20
    assert (path.parent / "seen").read_text().split() == list(map(str, range(60)))


def test_the_sizes_may_grow_but_not_shrink(path, store):
    loaded = load_claim(f"{path}:bounded")
    search(loaded, checkpoint=store, max_size=3)
    assert search(loaded, checkpoint=store) == search(loaded)
    with pytest.raises(InputError, match="beyond the sizes"):
        search(loaded, checkpoint=store, max_size=3)


@pytest.mark.parametrize("file", ["my claims.py", "mixing_rules.py"])
def test_a_changed_file_is_refused(path, store, file):
    search(load_claim(f"{path}:bounded"), checkpoint=store, max_instances=5)
    before = store.read_bytes()
    with open(path.parent / file, "a") as stream:
        stream.write("CHANGED = True\n")
    with pytest.raises(InputError, match="another text of the claim's files"):
        search(load_claim(f"{path}:bounded"), checkpoint=store)
    assert store.read_bytes() == before


def test_another_claim_mode_or_sequence_is_refused(path, store):
    loaded = load_claim(f"{path}:divides")
    search(loaded.on(listed(range(30))), checkpoint=store, max_instances=20)
    for other, options, message in [
        (load_claim(f"{path}:gap"), {}, "another claim"),
        (loaded, {}, "another family"),
        (loaded.on(listed(range(30))), {"maximize": True}, "another mode"),
        (loaded.on(listed([*range(18), 19, 18, *range(20, 30)])), {}, "sequence of instances"),
    ]:
        with pytest.raises(InputError, match=message):
            search(other, checkpoint=store, **options)


def test_a_module_that_was_edited_after_its_import_is_refused(tmp_path, store, monkeypatch):
    file = tmp_path / "edited_later.py"
    file.write_text("from exactwalk.search import *\nc = claim(listed([1]))(lambda k: True)\n")
    monkeypatch.syspath_prepend(tmp_path)
    from edited_later import c

    assert search(c, checkpoint=store)
    file.write_text(file.read_text().replace("True", "False"))
    with pytest.raises(InputError, match="has changed since"):
        search(c, checkpoint=store)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 1"),
        ({"format": "other"}, "not a checkpoint"),
        ({"checked": "5"}, "damaged"),
        ({"vacuous": 6}, "damaged"),
        ({"best": [5]}, "damaged"),
        ({"best": 0}, "damaged"),
        ({"checked": 6}, "sequence of instances"),
        ({"failed": 0}, "no longer gives the outcome"),
    ],
)
def test_damage_is_refused(path, store, change, message):
    loaded = load_claim(f"{path}:bounded")
    search(loaded, checkpoint=store, max_instances=5)
    store.write_text(json.dumps(json.loads(store.read_text()) | change))
    with pytest.raises(Exception, match=message):
        search(loaded, checkpoint=store)


def test_another_file_is_never_overwritten(path):
    text = path.read_text()
    with pytest.raises(InputError, match="not a checkpoint"):
        search(load_claim(f"{path}:gap"), checkpoint=path)
    assert path.read_text() == text


def test_a_stored_checkpoint_of_version_1_resumes_in_a_later_release(tmp_path, store, monkeypatch):
    document = json.loads((SAMPLES / "checkpoint-1.json").read_text())
    monkeypatch.setattr("exactwalk.search.checkpoint.__version__", "99.0")
    shutil.copy(SAMPLES / "checkpoint-1.json", store)
    file = tmp_path / "sample.py"
    file.write_text((SAMPLES / "checkpoint-1.txt").read_text())
    result = search(load_claim(str(file)), checkpoint=store)
    assert (document["checked"], result.checked, result.vacuous) == (6, 12, 7)
