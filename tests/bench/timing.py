"""Times whole commands of svms-online by the processor's clock, in turns, on one thread."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

# By "section.key".
Keys = Mapping[str, object]


@dataclass
class Cost:
    """The least seconds of a command's rounds, and its peak memory, which is never shown as less
    than that of the benchmark itself."""

    seconds: float = float("inf")
    megabytes: float = 0


@contextmanager
def workplace() -> Iterator[str]:
    """Moves to an empty folder, and gives the program that the command line names."""
    program, before = os.path.abspath(sys.argv[1]), os.getcwd()
    with tempfile.TemporaryDirectory(dir=before) as folder:
        os.chdir(folder)
        yield program
        os.chdir(before)


def write_problem(name: str, keys: Keys) -> str:
    """Returns the file's name."""
    sections: dict[str, str] = {}
    for key, value in keys.items():
        section, entry = key.split(".")
        sections[section] = sections.get(section, f"[{section}]\n") + f"{entry} = {value}\n"
    Path(f"{name}.ini").write_text("".join(sections.values()))
    return f"{name}.ini"


def run_once(command: list[str], cost: Cost) -> None:
    """Ends the benchmark if the command fails."""
    with open("messages.txt", "w") as messages:
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        child = subprocess.Popen(command, stdout=messages, stderr=messages, env=environment)
        _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{Path('messages.txt').read_text()}")
    cost.seconds = min(cost.seconds, usage.ru_utime + usage.ru_stime)
    cost.megabytes = usage.ru_maxrss * 1024 / 1e6


def measure(commands: list[list[str]], rounds: int) -> list[Cost]:
    """The commands take turns, so that a busy moment hits them alike."""
    costs = [Cost() for _ in commands]
    for _ in range(rounds):
        for command, cost in zip(commands, costs, strict=True):
            run_once(command, cost)
    return costs


def print_row(*cells: object) -> None:
    """Of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)
