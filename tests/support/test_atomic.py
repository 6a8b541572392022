import errno
import os
import stat
import struct
import sys
from contextlib import nullcontext

import pytest

from lexattr._support.atomic import atomic_write

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


def write(path, data=b"new", **options):
    with atomic_write(path, **options) as file:
        file.write(data)


def refuse(*_):
    raise PermissionError(errno.EPERM, "refused")


@pytest.mark.parametrize("failing", ["fsync", "replace"])
def test_a_failure_leaves_the_old_file_alone(tmp_path, monkeypatch, failing):
    if failing == "fsync" and sys.platform == "darwin":
        pytest.skip("macOS syncs with fcntl")
    write(tmp_path / "a", b"old")
    monkeypatch.setattr(os, failing, refuse)
    with pytest.raises(PermissionError) as caught:
        write(tmp_path / "a")
    assert caught.value.filename == str(tmp_path / "a")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(("number", "names"), [(errno.ENOTSUP, "ab"), (errno.EPERM, "ab"), (errno.ENOSPC, "a")])
def test_a_file_system_without_times_still_gets_the_file(tmp_path, monkeypatch, number, names):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    write(tmp_path / "a")
    monkeypatch.setattr(os, "utime", fail)
    with open(tmp_path / "a") as source, nullcontext() if "b" in names else pytest.raises(OSError, match="space"):
        write(tmp_path / "b", like=source.fileno())
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(names, b"new")


def test_without_hard_links_a_name_is_still_not_taken(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "link", refuse)
    write(tmp_path / "a", overwrite=False)
    with pytest.raises(FileExistsError), atomic_write(tmp_path / "b", overwrite=False):
        (tmp_path / "b").write_bytes(b"theirs")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"new", "b": b"theirs"}


@posix
def test_replacing_keeps_the_mode_and_the_link(tmp_path):
    target = tmp_path / ("n" * 255)
    write(target, b"old")
    target.chmod(0o640)
    (tmp_path / "link").symlink_to(target)
    write(tmp_path / "link")
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"new", 0o640)


@posix
@pytest.mark.parametrize(("mode", "expected"), [(0o640, 0o600), (0o604, 0o600), (0o664, 0o644)])
def test_another_group_gains_nothing(tmp_path, monkeypatch, mode, expected):
    write(tmp_path / "a")
    (tmp_path / "a").chmod(mode)
    try:
        os.chown(tmp_path / "a", -1, next(iter({*os.getgroups()} - {os.getegid()}), 12345))
    except OSError:
        pytest.skip("needs a second group")
    monkeypatch.setattr(os, "fchown", refuse)
    with open(tmp_path / "a") as source:
        write(tmp_path / "b", like=source.fileno())
    assert stat.S_IMODE((tmp_path / "b").stat().st_mode) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="Linux access lists")
def test_the_access_list_is_the_source_s_not_the_folder_s(tmp_path):
    def access_list(reader):
        anyone = 0xFFFFFFFF
        entries = [(0x01, 6, anyone), (0x02, 4, reader), (0x04, 0, anyone), (0x10, 4, anyone), (0x20, 0, anyone)]
        return struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)

    name = "system.posix_acl_access"
    write(tmp_path / "a")
    try:
        os.setxattr(tmp_path, "system.posix_acl_default", access_list(1001))
    except OSError:
        pytest.skip("the file system has no access lists")
    with open(tmp_path / "a") as source:
        write(tmp_path / "b", like=source.fileno())
        os.setxattr(tmp_path / "a", name, access_list(1002))
        write(tmp_path / "c", like=source.fileno())
    assert name not in os.listxattr(tmp_path / "b")
    assert os.getxattr(tmp_path / "c", name) == access_list(1002)
