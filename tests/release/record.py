"""Writes a release's fixtures with its own programs. It refuses to replace a file.

python3 tests/release/record.py SVMS-ONLINE CLIENT

CLIENT is client.c, built on that release's header and library.
"""

import fcntl
import gzip
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import frozen

# One member at a time on one thread, so that a sweep of forty rows has a checkpoint midway.
ENVIRONMENT = {"SVMS_KERNEL": "plain", "OMP_NUM_THREADS": "1"}


def keep(name, content):
    with open(frozen.RELEASE / name, "xb") as file:
        file.write(content)


def run(program, command, status=0, **options):
    words = [program, *command.split()]
    done = subprocess.run(words, env=ENVIRONMENT, capture_output=True, check=False, **options)
    assert done.returncode == status, (command, done.stderr)
    return done.stdout


def leave_signal_pending():
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    os.kill(os.getpid(), signal.SIGTERM)


def record_results(program):
    results = {}
    for command in frozen.COMMANDS:
        run(program, f"{command} -o out.h5")
        results[command] = frozen.describe("out.h5")
    keep("results.json.gz", gzip.compress(json.dumps(results).encode(), mtime=0))
    for name, command in frozen.PRINTING.items():
        keep(name, run(program, command))
    run(program, "compare inlet.ini --methods memory,codina --tables table-1.h5 -o out.h5")
    keep("comparison.h5", Path("out.h5").read_bytes())
    run(program, frozen.SWEEP, status=2)
    keep("sweep.h5", Path("out.h5").read_bytes())


def record_csv_checkpoint(program):
    for command in (frozen.CSV_RUN, f"{frozen.CSV_RUN} --resume"):
        run(program, command, status=-signal.SIGTERM, preexec_fn=leave_signal_pending)
    keep("csv-checkpoint.h5", Path("out.csv.checkpoint").read_bytes())


def record_sweep_checkpoint(program):
    """A full pipe holds the sweep up when it reports its bad row."""
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    words = [program, *frozen.SWEEP.split(), "--checkpoint-every", "0"]
    checkpoint = Path("out.h5.checkpoint")
    with subprocess.Popen(words, env=ENVIRONMENT, stderr=writer) as process:
        while not checkpoint.exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    os.close(reader)
    keep("sweep-checkpoint.h5", checkpoint.read_bytes())


def main():
    program, client = map(os.path.abspath, sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        frozen.copy_inputs(folder)
        os.chdir(folder)
        record_results(program)
        record_csv_checkpoint(program)
        record_sweep_checkpoint(program)
        keep("client.txt", run(client, "table-1.h5 state.bin save"))
        keep("state.bin", Path("state.bin").read_bytes())


if __name__ == "__main__":
    main()
