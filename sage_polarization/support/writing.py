"""
Write a file so that a failure leaves its old text intact, and its owner, mode and links survive.

The text goes to a draft first. The draft is renamed over the file if that keeps those properties,
and is otherwise copied into it, with a backup. A *stream*, such as /dev/stdout, is appended to.
"""

import errno
import fcntl
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, mkstemp

from .errors import InputError

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>[0-9]{1,9})")
_MOST_LINKS = 40  # as in Linux


def require_writable(path: Path) -> None:
    if obstacle := _obstacle(path):
        raise InputError(f"cannot write {path}: {obstacle}")


def same_file(a: Path, b: Path) -> bool:
    """Whether writing to one would take the place of the other. A stream can be shared."""
    if a.exists() and b.exists():
        return a.samefile(b) and (would_replace(a) or would_replace(b))
    return _resolved(a) == _resolved(b)


def would_replace(path: Path) -> bool:
    """Whether writing to ``path`` takes the place of what it holds. A stream loses nothing."""
    return path.is_file() and not _DESCRIPTOR.fullmatch(str(_resolved(path)))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which reaches ``path`` only if the block succeeds."""
    require_writable(path)
    target = _resolved(path)
    is_stream = _DESCRIPTOR.fullmatch(str(target))
    if target.exists() and not target.is_file() and not is_stream:  # a named pipe or a device
        yield path
        return
    beside = not is_stream and os.access(target.parent, os.W_OK)
    with TemporaryDirectory(dir=target.parent if beside else None, prefix=".draft-") as folder:
        draft = Path(folder, path.name)
        yield draft
        if is_stream:
            _send(draft, target)
        elif not target.exists():
            draft.replace(target)
        elif not (beside and _renamed(draft, target)):
            _rewrite(draft, target)


def _resolved(path: Path) -> Path:
    """Follow symbolic links, but not from an open descriptor to the file behind it."""
    target = path
    for _ in range(_MOST_LINKS):
        target = Path(os.path.realpath(target.parent), target.name)
        if _DESCRIPTOR.fullmatch(str(target)) or not os.path.islink(target):
            break
        target = target.parent / target.readlink()
    return target


def _own_descriptor(target: Path) -> int | None:
    match = _DESCRIPTOR.fullmatch(str(target))
    if match and match["process"] in (None, str(os.getpid())):
        return int(match["number"])
    return None


def _obstacle(path: Path) -> str | None:
    """Return why ``path`` cannot be written, if it cannot."""
    target = _resolved(path)
    if (number := _own_descriptor(target)) is not None:
        with suppress(OSError):
            if fcntl.fcntl(number, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY:
                return None
        return f"descriptor {number} is not open for writing; redirect it, or name a file"
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        if not target.parent.is_dir():
            return f"the folder {target.parent} does not exist"
        return None if os.access(target.parent, os.W_OK) else "permission denied"
    except OSError as error:
        if error.errno == errno.ELOOP:
            return "its symbolic links form a loop; remove the link, or name another file"
        return str(error.strerror).lower()
    if path.is_dir():
        return "it is a folder; name a file"
    return None if os.access(path, os.W_OK) else "permission denied"


def _send(draft: Path, stream: Path) -> None:
    """Write where the stream stands. Opening its name for writing would erase a file behind it."""
    if sys.stdout:  # None if the shell closed it
        sys.stdout.flush()
    number = _own_descriptor(stream)
    with (
        draft.open("rb") as text,
        stream.open("ab") if number is None else open(number, "wb", closefd=False) as file,
    ):
        shutil.copyfileobj(text, file)


def _renamed(draft: Path, target: Path) -> bool:
    """Replace ``target`` in one step, unless that would cost it an owner, a link or a mode."""
    old, new = target.stat(), draft.stat()
    if old.st_nlink > 1 or (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
        return False
    with draft.open("rb") as file:
        os.fsync(file.fileno())
    try:
        shutil.copystat(target, draft)
        os.utime(draft)
        draft.replace(target)
    except OSError:  # as when the file is mounted into a container
        return False
    return True


def _rewrite(draft: Path, target: Path) -> None:
    """Write into ``target`` itself, with a copy of the old text to fall back on."""
    if not os.access(target, os.R_OK):
        raise InputError(
            f"cannot write {target}: its old text cannot be read and kept safe; "
            "allow reading it, or name another file"
        )
    with TemporaryDirectory(prefix="sage-polarization-") as folder:
        backup = Path(shutil.copyfile(target, Path(folder, target.name)))
        try:
            _fill(target, draft)
        except BaseException:
            _restore(target, backup)
            raise


def _restore(target: Path, backup: Path) -> None:
    try:
        _fill(target, backup)
    except BaseException:
        number, name = mkstemp(prefix="sage-polarization-old-")
        os.close(number)
        backup.replace(name)
        print(f"sage-polarization: the old text of {target} is in {name}", file=sys.stderr)
        raise


def _fill(target: Path, source: Path) -> None:
    # The file is cut last, so the old text keeps its room on a full disk.
    with source.open("rb") as text, target.open("r+b") as file:
        shutil.copyfileobj(text, file)
        file.flush()
        os.fsync(file.fileno())
        file.truncate()
