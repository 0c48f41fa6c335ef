import json

import pytest

from hjortglad.pipeline import receipts as module
from hjortglad.pipeline.receipts import Job, Receipts, file_digest

JOB = Job(["a.csv", "b.md", "c.tex", "record.json"], "job.log", "record.json")


@pytest.fixture
def folder(tmp_path):
    """As version 0.1 leaves it: results with their provenance, and no receipts."""
    for name in JOB.outputs:
        (tmp_path / name).write_text(json.dumps({"versions": {"hjortglad": "0.1.0"}}))
    (tmp_path / "b.md").write_text("my notes")
    return tmp_path


@pytest.mark.parametrize("killed_before", [False, True])
def test_what_may_be_edited_is_kept_unless_the_rebuild_equals_it(folder, killed_before):
    receipts, before = Receipts(folder), (folder / "a.csv").read_text()
    if killed_before:
        receipts.reserve(JOB.outputs)
    (note,) = receipts.make_room([JOB])
    assert "b.md" in note
    for name in ("a.csv", "b.md", "record.json"):  # the run fails before c.tex
        (folder / name).write_text(before)
    (note,) = receipts.settle()
    assert note.endswith("kept as b.md.edited")
    assert (folder / "b.md.edited").read_text() == "my notes"
    assert sorted(path.name for path in folder.glob("?*.*") if path.is_file()) == sorted(
        [*JOB.outputs, "b.md.edited"]
    )


def test_an_earlier_copy_is_never_replaced(folder):
    (folder / "b.md.edited").write_text("older notes")
    Receipts(folder).make_room([JOB])
    assert [path.read_text() for path in sorted(folder.glob("b.md.*"))] == [
        "older notes",
        "my notes",
    ]


def test_a_receipt_of_an_earlier_release_still_tells_what_is_edited(folder):
    receipts = Receipts(folder)
    receipts.reserve(JOB.outputs)
    for name in JOB.outputs:
        receipts._receipt(name).write_text(f"{'0' * 64} {file_digest(folder / 'a.csv')}")
    assert receipts.is_stale(JOB)
    assert receipts.make_room([JOB]) == ["b.md was edited, and is kept as b.md.edited"]


FIRST = Job(["part"], "first.log", inputs=["data"], params={"n": 25})
SECOND = Job(["table"], "second.log", inputs=["part"])


@pytest.fixture
def finished(tmp_path, monkeypatch):
    """A folder in which FIRST has run with first.py, and then SECOND with second.py."""
    monkeypatch.setattr(module, "PACKAGE", tmp_path)
    for name in ("data", "part", "table", "first.py", "second.py", "unused.py"):
        (tmp_path / name).write_text(name)
    receipts = Receipts(tmp_path)
    for job, source in ((FIRST, "first.py"), (SECOND, "second.py")):
        receipts.reserve(job.outputs)
        receipts.sign(job, receipts.input_digests(job), {source: file_digest(tmp_path / source)})
    return tmp_path


@pytest.mark.parametrize(
    ("edited", "deleted", "stale"),
    [
        ("unused.py", None, []),
        ("data", None, [FIRST]),
        ("part", None, [FIRST, SECOND]),
        ("table", None, [SECOND]),
        ("first.py", None, [FIRST, SECOND]),
        ("second.py", None, [SECOND]),
        ("unused.py", "part", []),
        ("first.py", "part", [SECOND]),
        ("unused.py", "second.py", [SECOND]),
    ],
)
def test_a_job_is_stale_just_if_something_that_decides_it_changed(finished, edited, deleted, stale):
    (finished / edited).write_text("changed")
    if deleted:
        (finished / deleted).unlink()
    assert [*filter(Receipts(finished).is_stale, (FIRST, SECOND))] == stale


def test_other_settings_inputs_or_versions_or_a_kill_make_a_job_stale(finished, monkeypatch):
    receipts = Receipts(finished)
    assert receipts.is_stale(FIRST._replace(params={"n": 50}))
    assert receipts.is_stale(FIRST._replace(inputs=["unused.py"]))
    receipts.reserve(FIRST.outputs)
    assert (receipts.is_stale(FIRST), receipts.is_stale(SECOND)) == (True, False)
    monkeypatch.setattr(module, "versions", lambda: {"numpy": "1.0"})
    assert receipts.is_stale(SECOND)
