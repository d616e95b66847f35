import errno
import hashlib
import os
import time

import pytest

from core.analysis import storage
from core.analysis.dataset import load_dataset
from core.analysis.memo import MEMO
from core.analysis.settings import Settings
from core.errors import DataError, SettingError

ANN, BOB = "a" * 32, "b" * 32


def content(last=102):
    return f"Date,Close\n2020-01-02,100\n2020-01-03,101\n2020-01-06,{last}\n".encode()


def prices(source):
    return load_dataset(Settings(sources=source), read_paths=False).prices.iloc[:, 0].tolist()


def test_the_address_follows_from_the_content_and_outlives_a_restart():
    source = storage.save_upload("fund.csv", content(), ANN)
    assert storage.save_upload("fund.csv", content(), BOB) == source
    assert storage.save_upload("fund.csv", content(103), ANN) != source
    MEMO.clear()
    assert prices(source) == [100, 101, 102]


def test_each_uploader_of_the_same_bytes_sees_only_their_own_name():
    def title(source):
        return load_dataset(Settings(sources=source), read_paths=False).title

    first = storage.save_upload("takeover target.csv", content(), ANN)
    second = storage.save_upload("prices.csv", content(), BOB)
    assert (title(first), title(second)) == ("takeover target", "prices")
    assert title(f"upload:{hashlib.sha256(content()).hexdigest()[:32]}") == "upload"


def test_only_the_uploader_sees_or_deletes_a_file(data_dir):
    source = storage.save_upload("fund.csv", content(), ANN)
    assert [(each.source, each.name) for each in storage.uploads_of(ANN)] == [(source, "fund.csv")]
    assert storage.uploads_of(BOB) == []
    assert not any(ANN in str(p) or ANN in p.read_text() for p in data_dir.rglob("*.*"))
    with pytest.raises(DataError, match="Only whoever uploaded"):
        storage.delete_upload(source, BOB)
    with pytest.raises(SettingError, match="secret"):
        storage.delete_upload(source, "")
    assert prices(source) == [100, 101, 102]
    storage.delete_upload(source, ANN)
    with pytest.raises(DataError, match="deleted"):
        prices(source)


def test_a_file_that_two_uploaded_stays_until_both_delete_it(data_dir):
    source = storage.save_upload("a.csv", content(), ANN)
    storage.save_upload("b.csv", content(), BOB)
    storage.delete_upload(source, ANN)
    assert (prices(source), storage.uploads_of(ANN)) == ([100, 101, 102], [])
    storage.delete_upload(source, BOB)
    assert list((data_dir / "uploads").iterdir()) == []


def test_at_the_quota_new_files_are_refused_and_none_is_evicted(monkeypatch):
    monkeypatch.setenv("TAILSIGHT_UPLOAD_QUOTA_MB", "0.01")
    source = storage.save_upload("a.csv", content(), ANN)
    with pytest.raises(DataError, match=r"no room for b\.csv.*quota"):
        storage.save_upload("b.csv", content(103), BOB)
    assert storage.save_upload("a.csv", content(), ANN) == source
    storage.delete_upload(source, ANN)
    assert prices(storage.save_upload("b.csv", content(103), BOB))[-1] == 103


def test_pruning_takes_only_old_files(data_dir):
    old = storage.save_upload("old.csv", content(), ANN)
    for path in (data_dir / "uploads").iterdir():
        os.utime(path, (time.time() - 40 * 86_400,) * 2)
    new = storage.save_upload("new.csv", content(103), ANN)
    assert (storage.prune_uploads(50), storage.prune_uploads(30)) == (0, 1)
    assert [each.source for each in storage.uploads_of(ANN)] == [new]
    with pytest.raises(DataError, match="pruned"):
        prices(old)
    with pytest.raises(SettingError):
        storage.prune_uploads(-1)


def test_a_damaged_upload_says_so_and_is_mended_by_uploading_again(data_dir):
    source = storage.save_upload("a.csv", content(), ANN)
    (path,) = (data_dir / "uploads").glob("*.upload")
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(DataError, match="damaged"):
        prices(source)
    storage.save_upload("a.csv", content(), ANN)
    assert prices(source) == [100, 101, 102]


def test_a_full_disk_refuses_the_upload_and_leaves_nothing(data_dir, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(DataError, match="No space left"):
        storage.save_upload("a.csv", content(), ANN)
    assert list((data_dir / "uploads").iterdir()) == []


def test_the_files_name_never_becomes_a_path(data_dir):
    storage.save_upload("../..\\up/../a.csv", content(), ANN)
    assert [each.name for each in storage.uploads_of(ANN)] == ["a.csv"]
    assert {path.parent.name for path in data_dir.rglob("*.*")} <= {"uploads", "locks"}


def test_a_file_with_a_question_is_kept_and_one_that_is_no_table_is_not():
    storage.save_upload("ambiguous.csv", b"Date,Close\n01/02/2020,5\n01/03/2020,6\n", ANN)
    with pytest.raises(DataError, match="PDF"):
        storage.save_upload("report.pdf", b"%PDF-1.7 ...", ANN)
    assert [each.name for each in storage.uploads_of(ANN)] == ["ambiguous.csv"]
