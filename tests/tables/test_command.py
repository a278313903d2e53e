"""The command line of svms-offline, and what is left on disk when generation fails."""

import contextlib
import os
import pty
import resource
import signal
import subprocess
import time

import pytest


@pytest.mark.parametrize(
    "line, cause",
    [
        ("", "name a command"),
        ("make", "'make' is no command"),
        ("generate table.h5", "name the output with -o"),
        ("generate --sizes 5", "unknown option '--sizes'"),
        ("generate --size", "--size needs a value"),
        ("generate -o --size 5", "--output needs a value"),
        ("generate -o -", "standard output"),
        ("generate --size 1", "from 2 to 8192, not '1'"),
        ("generate --size=99999999999999999999", "from 2 to 8192"),
        ("generate --size 10.5", "whole number"),
        ("generate --digits 13", "from 2 to 12"),
        ("generate --threads 0", "--threads takes"),
        ("generate --delta 0,02", "decimal point"),
        ("generate --delta nan", "--delta takes"),
        ("generate --delta -1", "--delta takes"),
        ("info", "needs the name of a table"),
        ("verify a b", "takes one file"),
        ("info a --size 3", "an option of generate"),
    ],
)
def test_bad_command_lines(offline, tmp_path, line, cause):
    assert cause in offline.fails(2, *line.split(), cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_help_and_version(offline, default_table):
    assert offline("generate", "--help").stdout == offline("-h").stdout != ""
    assert offline("--version").stdout.strip() == offline.info(default_table)["generator"]


def test_summary_goes_to_standard_error_unless_quiet(offline, tmp_path):
    done = offline("generate", "--size=5", cwd=tmp_path)
    assert done.stdout == "" and done.stderr.startswith("wrote svms-table.h5")
    assert "%" not in done.stderr
    assert offline("generate", "--size=5", "--quiet", cwd=tmp_path).stderr == ""
    assert offline("verify", "-q", "svms-table.h5", cwd=tmp_path).stderr == ""
    assert os.listdir(tmp_path) == ["svms-table.h5"]


def test_progress_on_a_terminal(offline, tmp_path):
    screen, terminal = pty.openpty()
    words = [offline.path, "generate", "--size", "100"]
    subprocess.run(words, stderr=terminal, cwd=tmp_path, check=True)
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as stream, contextlib.suppress(OSError):
        while part := stream.read(4096):
            shown += part
    assert b"\rgenerating:  25%" in shown and b"\rwrote " in shown


def test_full_standard_output_is_a_failure(offline, table):
    with open("/dev/full", "w") as full:
        done = subprocess.run([offline.path, "info", table], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"No space left" in done.stderr


@pytest.mark.parametrize("name, cause", [("missing/table.h5", "No such file"), (".", "directory")])
def test_unwritable_output(offline, tmp_path, name, cause):
    assert cause in offline.fails(1, "generate", "-o", name, "--size", 8192, cwd=tmp_path)


@pytest.mark.parametrize("share", [0.003, 0.02, 0.5, 0.99, 0.999999])
def test_full_disk_keeps_the_earlier_table(offline, table, share):
    """A limit on file size fails a write as a full disk does. Clang's OpenMP needs 1 kB of it."""
    words = ["generate", "-o", table, "--size", 120, "--threads", 3]
    offline(*words)
    before = table.read_bytes()
    limit = (int(share * len(before)),) * 2
    message = offline.fails(
        1, *words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    )
    assert f"cannot write {table}: File too large" in message
    assert table.read_bytes() == before and os.listdir(table.parent) == [table.name]


@pytest.mark.parametrize(
    "number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGXCPU, signal.SIGUSR1]
)
def test_signal_keeps_the_earlier_table(offline, table, number):
    before = table.read_bytes()
    with subprocess.Popen(
        [offline.path, "generate", "-o", table, "--size", "8192"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(
            part.stat().st_size > 1e6 for part in table.parent.glob(".*")
        ):
            time.sleep(0.005)
        process.send_signal(number)
    assert process.returncode == -number
    assert table.read_bytes() == before
    assert number == signal.SIGKILL or os.listdir(table.parent) == [table.name]


def test_output_through_a_symbolic_link_replaces_its_target(offline, table):
    alias = table.with_name("alias.h5")
    alias.symlink_to(table.name)
    offline("generate", "-o", alias, "--size", 3)
    assert alias.is_symlink() and offline.info(table)["size"] == "3"


def test_private_table_stays_private(offline, table):
    table.chmod(0o600)
    offline("generate", "-o", table, "--size", 3, umask=0o022)
    assert table.stat().st_mode & 0o777 == 0o600
