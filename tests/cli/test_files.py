"""Output reaches the file that was named, and a failure costs nothing that was there."""

import errno
import os
import resource
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from sage_polarization import InputError, discretize
from sage_polarization.support import writing
from sage_polarization.support.writing import replacing

TABLE = "table", "--orders", "1"
RUN = "run", "-e", "x' = x", "--initial=1", "--epsilon=1/100", "--steps=3"
VERIFY = "verify", "-e", "x'' = -x"
NOBODY = 65534
IS_ROOT = os.geteuid() == 0


def write(path, text):
    with replacing(path) as draft:
        draft.write_text(text)


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.txt"
    path.write_text("old text\n")
    return path


@pytest.fixture
def linked(old):
    os.link(old, old.with_name("link"))
    return old


@contextmanager
def without_privileges():
    """Yield a folder of a user for whom permissions count."""
    if IS_ROOT:
        os.setresuid(NOBODY, NOBODY, 0)
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)
    finally:
        if IS_ROOT:
            os.setresuid(0, 0, 0)


@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"])
@pytest.mark.parametrize("mode", ["ab", "r+b"])
def test_a_descriptor_is_written_where_it_stands(shell, old, folder, mode):
    with old.open(mode, buffering=0) as log:
        log.seek(0, os.SEEK_END)
        name = f"{folder}/{log.fileno()}"
        old.with_name("alias").symlink_to(name)
        assert shell(*TABLE, "-o", name)[0] == 0
        assert shell(*RUN, "--csv", old.with_name("alias"))[0] == 0
        log.write(b"end")
    assert old.read_text() == f"old text\n{shell(*TABLE)[1]}{shell(*RUN, '--csv=-')[1]}end"


def test_dev_stdout_keeps_the_log_and_the_order_of_the_output(shell, old):
    with old.open("a") as log:
        command = [sys.executable, "-m", "sage_polarization", *RUN, "--csv", "/dev/stdout"]
        assert subprocess.run(command, stdout=log).returncode == 0
    assert old.read_text() == "old text\n" + shell(*RUN)[1] + shell(*RUN, "--csv=-")[1]


def test_a_run_that_stops_early_stays_in_its_stream(shell, old):
    singular = "run", "-e", "x' = x^2", "--initial=1", "--epsilon=1/4", "--steps=9"
    with old.open("a") as log:
        assert shell(*singular, "--csv", f"/dev/fd/{log.fileno()}")[0] == 1
    assert old.read_text() == "old text\n" + shell(*singular, "--csv=-")[1]


@pytest.mark.parametrize(
    "command, flags", [(VERIFY, ("--certificate", "--output")), (RUN, ("--csv", "--plot"))]
)
def test_two_outputs_cannot_share_a_file(shell, linked, monkeypatch, command, flags):
    monkeypatch.chdir(linked.parent)
    Path("dangling").symlink_to("new")
    Path("here").symlink_to(".")
    with linked.open("a") as log:
        for a, b in (
            ("new", "new"),
            ("new", linked.with_name("new")),
            ("new", "here/new"),
            ("dangling", "new"),
            (linked, "link"),
            (f"/dev/fd/{log.fileno()}", "link"),
        ):
            status, output, message = shell(*command, flags[0], a, flags[1], b)
            assert (status, output) == (2, "") and "{} and {} name the same".format(
                *flags
            ) in message
    assert linked.read_text() == "old text\n" and not Path("new").exists()


def test_an_output_cannot_replace_the_file_behind_the_standard_output(old):
    with old.open("a") as log:
        command = [sys.executable, "-m", "sage_polarization", *RUN, "--csv", old]
        result = subprocess.run(command, stdout=log, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 2 and "the standard output name the same file" in result.stderr
    assert old.read_text() == "old text\n"


def test_two_outputs_can_share_a_stream(shell, old):
    with old.open("a") as log:
        for name in ("/dev/null", f"/dev/fd/{log.fileno()}"):
            assert shell(*VERIFY, "--certificate", name, "--output", name)[0] == 0
    assert "sympy" in old.read_text() and old.read_text().endswith(shell(*VERIFY)[1])
    assert "name of a file" in shell(*VERIFY, "--certificate", "-")[2]


def test_a_certificate_from_the_prompt_is_written_as_carefully(old):
    S = discretize("x'' = -x")
    with old.open("a") as log:
        S.certificate(f"/dev/fd/{log.fileno()}")
    assert old.read_text() == "old text\n" + S.certificate()
    with pytest.raises(InputError, match="does not exist"):
        S.certificate(old.parent / "absent" / "proof.py")


def test_a_descriptor_that_cannot_be_written(shell, old):
    with old.open() as file:
        for number in (file.fileno(), 987):
            status, _, message = shell(*TABLE, "-o", f"/dev/fd/{number}")
            assert status == 2 and "not open for writing" in message
    assert old.read_text() == "old text\n"


@pytest.mark.parametrize("text", ["short", "longer than the old text"])
def test_hard_links_follow(linked, text):
    write(linked, text)
    assert [path.read_text() for path in linked.parent.iterdir()] == [text, text]


def test_symbolic_links_and_the_mode_stay(old):
    old.chmod(0o604)
    os.utime(old, (0, 0))
    for name, target in (("link", old), ("dangling", old.with_name("absent"))):
        link = old.with_name(name)
        link.symlink_to(target.name)
        write(link, "text")
        assert link.is_symlink() and target.read_text() == "text"
    assert old.stat().st_mode & 0o777 == 0o604 and old.stat().st_mtime > 0


@pytest.mark.skipif(not IS_ROOT, reason="only root can give a file away")
@pytest.mark.parametrize("owner", [(NOBODY, 0), (0, NOBODY)])
def test_the_owner_and_the_group_stay(old, owner):
    os.chown(old, *owner)
    write(old, "text")
    assert (old.stat().st_uid, old.stat().st_gid, old.read_text()) == (*owner, "text")


def test_a_writable_file_in_a_read_only_folder():
    with without_privileges() as folder:
        path = folder / "file"
        path.write_text("old text")
        folder.chmod(0o555)
        write(path, "text")
        with pytest.raises(InputError, match="permission denied"):
            write(folder / "other", "text")
        for mode, cause in ((0o444, "permission denied"), (0o222, "cannot be read")):
            path.chmod(mode)
            with pytest.raises(InputError, match=cause):
                write(path, "other text")
        path.chmod(0o644)
        assert [file.read_text() for file in folder.iterdir()] == ["text"]


def test_a_file_that_cannot_be_renamed_over_is_written_into(old, monkeypatch):
    def busy(*_):
        raise OSError(errno.EBUSY, "a mount point")

    monkeypatch.setattr(Path, "replace", busy)
    write(old, "text")
    assert [path.read_text() for path in old.parent.iterdir()] == ["text"]


def test_a_write_that_runs_out_of_room_restores_the_old_text(linked):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    try:
        with pytest.raises(OSError, match="too large"), replacing(linked) as draft:
            draft.write_text("x" * 1000)
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert [path.read_text() for path in linked.parent.iterdir()] == ["old text\n"] * 2


def test_old_text_that_cannot_be_put_back_is_kept(linked, monkeypatch, capsys):
    def interrupted(target, _):
        target.write_text("hal")
        raise KeyboardInterrupt

    monkeypatch.setattr(writing, "_fill", interrupted)
    monkeypatch.setattr(tempfile, "tempdir", str(linked.parent))
    with pytest.raises(KeyboardInterrupt):
        write(linked, "half and half")
    assert Path(capsys.readouterr().err.split()[-1]).read_text() == "old text\n"


@pytest.mark.parametrize("name", ["a.png", "a.png/file.png"])
@pytest.mark.parametrize("command", [(*TABLE, "-o"), (*RUN, "--csv"), (*RUN, "--plot")])
def test_a_loop_of_links(shell, tmp_path, command, name):
    (tmp_path / "a.png").symlink_to("b")
    (tmp_path / "b").symlink_to("a.png")
    status, output, message = shell(*command, tmp_path / name)
    assert (status, output) == (2, "") and "links form a loop" in message


@pytest.mark.parametrize(
    "command",
    [
        ("--help",),
        TABLE,
        VERIFY,
        ("explore", "-e", "x' = x", "--degree=1"),
        RUN,
        (*RUN, "--csv=-"),
    ],
)
def test_output_that_is_cut_is_no_success(shell, command, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    for stream, expected in ((writer, 141), ("/dev/full", 2)):
        with open(stream, "w") as file, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", file)
            status, _, message = shell(*command)
        assert status == expected and bool(message) == (expected == 2)


def test_a_closed_pipe_ends_the_process_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "sage_polarization", *RUN]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_a_closed_standard_output(shell, monkeypatch, old):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        results = shell(*TABLE), shell(*RUN), shell(*TABLE, "-o", old)
    assert [status for status, _, _ in results] == [2, 2, 0] and "closed" in results[0][2]
