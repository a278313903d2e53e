"""What a block of svms.sweep costs besides its solves: the CPU time of its worker, and of the
caller, whose one thread sends and stores every block. Run it with a Python that has svms."""

import os
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

import distributed
import numpy as np
import svms

PROBLEM = Path(__file__).parents[2] / "examples" / "soil-column.ini"
OVERRIDES = {"accuracy.tolerance": 1e-3}
ROWS = {"dispersivity": np.linspace(0.1, 0.5, 512)}


def cpu_seconds(workers: list[int]) -> np.ndarray:
    """Of this process, and of the workers together."""
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in workers]
    ticks = sum(int(each[11]) + int(each[12]) for each in fields)
    return np.array([time.process_time(), ticks / os.sysconf("SC_CLK_TCK")])


def cost(executor: Executor | None, workers: list[int], size: int | None) -> np.ndarray:
    costs = []
    for _ in range(3):
        before = cpu_seconds(workers)
        svms.sweep(PROBLEM, ROWS, OVERRIDES, executor=executor, block_size=size, threads=1)
        costs.append(cpu_seconds(workers) - before)
    return np.min(costs, axis=0)


def report(name: str, executor: Executor, worker: int) -> None:
    blocks = []
    submit = executor.submit
    executor.submit = lambda *words: blocks.append(words[-1]) or submit(*words)
    few, few_blocks = cost(executor, [worker], 512), len(blocks) / 3
    blocks.clear()
    many, many_blocks = cost(executor, [worker], 1), len(blocks) / 3
    members = len(ROWS["dispersivity"])
    caller, own = 1e3 * (many - few) / (many_blocks - few_blocks)
    print(f"{name}: a block takes the caller {caller:.2f} ms and its worker {own:.2f} ms;", end=" ")
    print(f"a member {1e3 * few[0] / members:.3f} ms and {1e3 * few[1] / members:.2f} ms", end=" ")
    print(f"({few_blocks:.0f} and {many_blocks:.0f} blocks)")


if __name__ == "__main__":
    print(f"local: a member takes {1e3 * cost(None, [], None)[0] / 512:.2f} ms")
    with ProcessPoolExecutor(1) as pool:
        report("processes", pool, pool.submit(os.getpid).result())
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", **options) as client:
        report("Dask", client.get_executor(), *client.run(os.getpid).values())
