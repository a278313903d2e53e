"""Sweeps on a local Dask cluster and under mpirun, and one that is larger than its memory."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import distributed
import svms
from columns import assert_same, mixed_sweep, recorded

HERE = Path(__file__).parent
SEARCH = {"PYTHONPATH": f"{os.environ['PYTHONPATH']}:{HERE}"}


def test_dask_survives_the_loss_of_a_worker(tmp_path):
    arguments = mixed_sweep(tmp_path, 8000)
    local, local_warnings = recorded(svms.sweep, *arguments)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", local_directory=tmp_path, **options) as client:
        executor, victim = client.get_executor(), min(client.run(os.getpid).values())
        submit, futures, unfinished = executor.submit, [], []

        def kill(_):
            unfinished.append(sum(not future.done() for future in futures))
            os.kill(victim, signal.SIGKILL)

        def submit_and_watch(*words):
            futures.append(submit(*words))
            if len(futures) == 6:
                futures[-1].add_done_callback(kill)
            return futures[-1]

        executor.submit = submit_and_watch
        spread, warnings = recorded(svms.sweep, *arguments, executor=executor)
    assert unfinished[0] > 2
    assert_same(spread, local)
    assert warnings == local_warnings


def test_mpi(tmp_path):
    (tmp_path / "study.py").write_text(
        "import pathlib, columns, svms\n"
        "from mpi4py.futures import MPIPoolExecutor\n"
        "if __name__ == '__main__':\n"
        "    with MPIPoolExecutor() as pool:\n"
        "        arguments = columns.mixed_sweep(pathlib.Path.cwd())\n"
        "        svms.sweep(*arguments, executor=pool, output='spread.h5')\n"
        "    svms.sweep(*arguments, output='local.h5')\n"
    )
    launch = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
    command = [*launch, "-n", "3", sys.executable, "-m", "mpi4py.futures", "study.py"]
    subprocess.run(command, env=os.environ | SEARCH, check=True, timeout=120)
    assert_same(svms.load("spread.h5"), svms.load("local.h5"))


def test_a_sweep_streams_to_its_file():
    program = """if True:
        import concurrent.futures, resource, numpy, svms
        from columns import COLUMN
        rows, wide = {"v": numpy.linspace(1, 2, 3000)}, {"mesh.elements": 1900}
        svms.sweep(COLUMN, {"v": [1]}, output="small.h5")
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        for pool in (None, concurrent.futures.ThreadPoolExecutor(2)):
            result = svms.sweep(COLUMN, rows, wide, executor=pool, output="large.h5", in_flight=4)
            assert result.u[-1, -1, 0] == 1
        print(result.u.nbytes, 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before))
    """
    words = [sys.executable, "-c", program]
    size, growth = map(int, subprocess.check_output(words, env=os.environ | SEARCH).split())
    os.remove("large.h5")
    assert size > 5e8 and growth < size / 8
