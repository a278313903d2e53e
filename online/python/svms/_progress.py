"""A progress bar for a terminal or a notebook, which appears once the work has taken a while."""

import sys
import time
import warnings
from typing import Any

DELAY = 1.0  # seconds


def is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class Progress:
    def __init__(self, wanted: bool | None) -> None:
        self.wanted = is_watched() if wanted is None else wanted
        self.due = time.monotonic() + DELAY
        self.bar: Any = None

    def show(self, unit: str | None, done: int, total: int) -> None:
        if not self.wanted or unit is None or time.monotonic() < self.due:
            return
        if self.bar is None or self.bar.unit != unit or done < self.bar.n:
            self.close()
            with warnings.catch_warnings():  # that a notebook without widgets gets a bar of text
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self.bar = tqdm(total=total, initial=done, unit=unit, leave=False)
        self.bar.total = total
        self.bar.update(done - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
        self.bar = None
