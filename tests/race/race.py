"""Races svms against its peers. Start it with scripts/race.

The search phase saves every trial, a file for each solver. The timing phase runs each solver's
fastest settings again, in turns so that a busy moment hits all alike, and checks their errors anew.
The last phase times a fit (fit.py).
"""

import argparse
import importlib
import json
import math
import sys
import time
from dataclasses import astuple

import report
from entrant import FOLDER, Entrant
from problems import PROBLEMS, check_references
from report import TARGETS, Curves, Results, Win
from search import Course, Setting, Trial, untuned

# By name: the module, the class and its arguments.
SOLVERS = {
    "tolerance": ("with_tolerance", "Tolerance"),
    "legendre": ("with_svms", "Legendre"),
    "memory": ("with_svms", "Memory"),
    "Differences": ("with_differences", "Differences"),
    "Fourier": ("with_fourier", "Fourier"),
    "CVODE": ("with_cvode", "Cvode", "cvode"),
    "CVODE as packaged": ("with_cvode", "Cvode", "cvode-packaged"),
    "CADET": ("with_cadet", "Cadet"),
    "SciPy": ("with_scipy", "Scipy"),
    "FiPy": ("with_fipy", "Fipy"),
}
FINALISTS, ROUNDS = 3, 5
CLOSE = 2  # times the fastest
TURN_SECONDS = 0.03  # a short solve is repeated for this long
LONG_SECONDS = 0.5  # a solve that takes longer runs in the first round alone


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def installed(names: list[str]) -> dict[str, Entrant]:
    entrants = {}
    for name in names:
        module, kind, *arguments = SOLVERS[name]
        try:
            entrants[name] = getattr(importlib.import_module(module), kind)(*arguments)
        except (ImportError, OSError) as failure:
            note(f"{name} is not run: {failure}")
    return entrants


def searcher(name: str, entrants: dict[str, Entrant]) -> str:
    """Whose search a solver uses: two builds of CVODE need only one."""
    return "CVODE" if name == "CVODE as packaged" and "CVODE" in entrants else name


def search(name: str, entrant: Entrant, cap: float, budget: float) -> None:
    saved = {}
    for title, problem in PROBLEMS.items():
        if restated := entrant.restate(problem):
            start, course = time.perf_counter(), Course(entrant, restated, cap)
            for target in TARGETS:
                course.search(target, budget)
            done = [trial for trial in course.trials.values() if math.isfinite(trial.seconds)]
            saved[title] = [[*astuple(t.setting), t.seconds, t.error] for t in done]
            note(f"{name}, {title}: {len(done)} trials in {time.perf_counter() - start:.0f} s")
    (FOLDER / f"{name}.json").write_text(json.dumps({"cap": cap, "trials": saved}))


def load(name: str) -> tuple[float, dict[str, list[Trial]]]:
    saved = json.loads((FOLDER / f"{name}.json").read_text())
    return saved["cap"], {
        title: [Trial(Setting(*row[:3]), *row[3:]) for row in rows]
        for title, rows in saved["trials"].items()
    }


def finalists(trials: list[Trial], target: float) -> list[Trial]:
    """The fastest few, and the fastest of other variants, since the search's timings are rough."""
    good = sorted((t for t in trials if t.error <= target), key=lambda trial: trial.seconds)
    leaders: dict[str, Trial] = {}
    for trial in good:
        leaders.setdefault(trial.setting.variant, trial)
    chosen = good[:FINALISTS] + list(leaders.values())[:FINALISTS]
    close = (t.setting for t in chosen if t.seconds < CLOSE * good[0].seconds)
    return [Trial(setting) for setting in dict.fromkeys(close)]


def time_in_turns(heats: list[tuple[Course, Trial]]) -> None:
    for turn in range(ROUNDS):
        note(f"timing, round {turn + 1} of {ROUNDS}")
        for course, best in heats:
            until = time.perf_counter() + TURN_SECONDS
            while time.perf_counter() < until and (turn == 0 or best.seconds < LONG_SECONDS):
                run = course.run(best.setting)
                best.seconds, best.error = min(best.seconds, run.seconds), run.error


def win_of(course: Course, trial: Trial, title: str) -> Win:
    entrant, setting = course.entrant, trial.setting
    control = setting.control(entrant.adaptive)
    words = entrant.describe(course.problem, setting.variant, setting.elements(), control)
    return Win(trial, words.replace("e-0", "e-"), course.problem != PROBLEMS[title])


def result_of(course: Course, field: list[Trial], title: str, target: float) -> Win | str:
    good = [trial for trial in field if trial.error <= target]
    if good:
        return win_of(course, min(good, key=lambda trial: trial.seconds), title)
    return "missed when timed" if field else "not reached"


def curve_of(course: Course, trials: list[Trial]) -> list[Trial]:
    """The search's frontier, with its short solves timed again."""
    line = report.frontier(trials)
    return [course.trial(t.setting) if t.seconds < LONG_SECONDS else t for t in line]


def time_winners(entrants: dict[str, Entrant]) -> tuple[Results, Curves, set[float]]:
    """The results, the curves of the plot, and the caps that the searches had."""
    results: Results = {(n, p, t): "not run" for n in SOLVERS for p in PROBLEMS for t in TARGETS}
    curves, fields, caps = {}, {}, set()
    for name, entrant in entrants.items():
        if not (FOLDER / f"{searcher(name, entrants)}.json").exists():
            note(f"{name} has not been through the search")
            continue
        cap, searched = load(searcher(name, entrants))
        caps.add(cap)
        for title, problem in PROBLEMS.items():
            restated = entrant.restate(problem)
            if not restated:
                results |= {(name, title, target): "–" for target in TARGETS}
                continue
            course = Course(entrant, restated, 10 * cap)
            if searcher(name, entrants) == name:
                curves[name, title] = curve_of(course, searched[title])
            for target in TARGETS:
                field = finalists(searched[title], target)
                fields[name, title, target] = (
                    course,
                    field if entrant.tuned else [Trial(untuned(target))],
                )
    time_in_turns([(course, trial) for course, field in fields.values() for trial in field])
    results |= {key: result_of(*heat, *key[1:]) for key, heat in fields.items()}
    return results, curves, caps


def finish(entrants: dict[str, Entrant], names: list[str]) -> None:
    results, curves, caps = time_winners(entrants)
    if not caps:
        sys.exit("race: there is nothing to time; run it without --phase")
    versions = ", ".join(f"{name} {entrant.version}" for name, entrant in entrants.items())
    limit = " or ".join(f"{cap:g}" for cap in sorted(caps))
    text = f"{report.tables(results, names)}\n\n{versions}. The cap is {limit} s a solve.\n"
    print(text, end="")
    (FOLDER / "race.md").write_text(text)
    report.plot(curves, results, FOLDER / "race.png")
    note(f"wrote race.md and race.png in {FOLDER}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/race", description="Races svms and its peers.")
    add = parser.add_argument
    add(
        "--phase", choices=("search", "timing", "fit"), help="only this; timing needs a past search"
    )
    add("--search", nargs="+", choices=SOLVERS, metavar="SOLVER", help="search for these alone")
    add("--only", nargs="+", choices=SOLVERS, metavar="SOLVER", help="leave the others out")
    add("--cap", type=float, default=5, help="seconds for one solve (default 5)")
    add("--budget", type=float, default=15, help="seconds to improve on one success (default 15)")
    options = parser.parse_args()
    check_references()
    names = [name for name in SOLVERS if name in (options.only or SOLVERS)]
    entrants = installed(names)
    if options.phase in (None, "search"):
        for name in dict.fromkeys(searcher(n, entrants) for n in options.search or entrants):
            if name in entrants:
                search(name, entrants[name], options.cap, options.budget)
    if options.phase in (None, "timing"):
        finish(entrants, names)
    if options.phase == "fit" or not (options.phase or options.only):
        importlib.import_module("fit").main()


if __name__ == "__main__":
    main()
