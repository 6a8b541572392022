"""Writes a file so that its name shows either all of the new content or none of it."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

_POSIX_ACL = "system.posix_acl_access"


@contextmanager
def atomic_write(
    path: str | os.PathLike[str], *, overwrite: bool = True, follow_symlinks: bool = True, like: int | None = None
) -> Iterator[BinaryIO]:
    """Yield a temporary file beside `path`. Sync and rename it if the block succeeds, and remove it otherwise.

    `like` is the descriptor of a file whose owner, permissions and times the new one takes. Without it, a file
    that is replaced passes on its owner and permissions. A device or pipe cannot be replaced, so it is written to.
    """
    path = os.fspath(path)
    try:
        old = os.stat(path, follow_symlinks=follow_symlinks)
    except FileNotFoundError:
        old = None
    if old and follow_symlinks and not stat.S_ISREG(old.st_mode):
        with open(path, "wb") as device:
            yield device
        return
    if os.path.basename(path) in ("", os.curdir, os.pardir):
        # A folder that is missing. Resolving its name would make it a file's.
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
    if not overwrite and os.path.lexists(path):
        raise _exists(path)

    final = os.path.realpath(path) if follow_symlinks else path
    folder = os.path.dirname(final) or os.curdir
    temporary = os.path.join(folder, f".lexattr-{os.urandom(8).hex()}.tmp")
    pattern = os.fstat(like) if like is not None else old if old and stat.S_ISREG(old.st_mode) else None
    # Private until it is complete, unless it is to have the permissions of any new file.
    mode = pattern.st_mode & 0o600 if pattern and os.name == "posix" else 0o666
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            if pattern:
                _copy_access(final if like is None else like, pattern, file.fileno())
            if pattern and like is not None:
                _copy_times(pattern, file.fileno() if os.utime in os.supports_fd else temporary)
            _sync(file.fileno())
        (os.replace if overwrite else _rename_unless_taken)(temporary, final)
        _sync_folder(folder)
    except OSError as error:
        if error.errno and error.filename in (None, temporary):
            raise OSError(error.errno, error.strerror, path) from None
        raise
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _exists(path: str) -> FileExistsError:
    return FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)


def _copy_times(pattern: os.stat_result, target: int | str) -> None:
    try:
        os.utime(target, ns=(pattern.st_atime_ns, pattern.st_mtime_ns))
    except OSError as error:
        # Some file systems have no times to set. Any other error may be that of a delayed write.
        if error.errno not in (errno.EPERM, errno.EACCES, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP):
            raise


def _copy_access(source: int | str, pattern: os.stat_result, descriptor: int) -> None:
    """Give the file the source's owner and permissions, or fewer permissions where that is not allowed."""
    if sys.platform == "win32":
        return
    mode = pattern.st_mode & 0o777
    for owner, group in ((-1, pattern.st_gid), (pattern.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    if os.fstat(descriptor).st_gid != pattern.st_gid:
        # Other people are in this group, so it and the world get only what both had.
        shared = mode & mode >> 3 & 0o007
        mode = mode & 0o700 | shared << 3 | shared
    if not _copy_acl(source, descriptor, os.fstat(descriptor).st_gid == pattern.st_gid):
        mode &= 0o700
    # Some file systems have no permissions to set.
    with suppress(OSError):
        os.fchmod(descriptor, mode)


def _copy_acl(source: int | str, descriptor: int, same_group: bool) -> bool:
    """Replace the access list inherited from the folder by the source's, and return whether that worked."""
    if sys.platform != "linux":
        return True
    with suppress(OSError):
        os.removexattr(descriptor, _POSIX_ACL)
    try:
        acl = os.getxattr(source, _POSIX_ACL)
        if same_group:
            os.setxattr(descriptor, _POSIX_ACL, acl)
    except OSError as error:
        # The source has no list, unless it was the writing that failed.
        return error.filename == source and error.errno in (errno.ENODATA, errno.ENOTSUP)
    return same_group


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the drive's cache.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _sync_folder(folder: str) -> None:
    """Make the rename last. Windows, write-only folders and some file systems do not allow it."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:
        return
    try:
        _sync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise
    finally:
        os.close(descriptor)


def _rename_unless_taken(temporary: str, final: str) -> None:
    try:
        # Unlike a rename, a link fails if another process took the name meanwhile.
        os.link(temporary, final)
    except OSError:
        if os.path.lexists(final):
            raise _exists(final) from None
        os.rename(temporary, final)
    else:
        os.unlink(temporary)
