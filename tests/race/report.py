"""The race's results as Markdown tables and as a work-precision plot."""

from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from problems import PROBLEMS
from search import Trial

TARGETS = (1e-3, 1e-5)
COLOURS = {"tolerance": "#000000", "legendre": "#0072b2", "memory": "#56b4e9"}
COLOURS |= {"Differences": "#e69f00", "Fourier": "#882255", "CVODE": "#d55e00"}
COLOURS |= {"CADET": "#009e73", "SciPy": "#cc79a7", "FiPy": "#999999"}
LABELS = {"tolerance": "svms, a tolerance", "legendre": "svms, legendre", "memory": "svms, memory"}
LABELS |= {"Differences": "Differences in C", "Fourier": "Fourier inversion"}
# The first's lead on the second.
LEADS = [("legendre", rival) for rival in ("memory", "Differences", "Fourier", "CVODE", "CADET")]
LEADS += [("tolerance", rival) for rival in ("legendre", "CVODE", "CADET")] + [("memory", "CVODE")]


@dataclass
class Win:
    trial: Trial
    settings: str
    restated: bool


# By solver, problem and target: the win, or why there is none.
Results = dict[tuple[str, str, float], Win | str]
# By solver and problem.
Curves = dict[tuple[str, str], list[Trial]]


def rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def ratio(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}×"


def duration(result: Win | str) -> str:
    if isinstance(result, str):
        return result
    return rounded(1e3 * result.trial.seconds) + " †" * result.restated


def lead(ours: Win | str, rival: Win | str) -> str:
    if isinstance(ours, str) or isinstance(rival, str):
        return "–"
    return ratio(rival.trial.seconds / ours.trial.seconds)


def brief(error: float, digits: int) -> str:
    return f"{error:.{digits}e}".replace("e-0", "e-")


def markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def tables(results: Results, solvers: list[str]) -> str:
    heats = [(problem, target) for problem in PROBLEMS for target in TARGETS]
    titles = [f"{problem.title()} {brief(target, 0)}" for problem, target in heats]
    row = {name: [results[(name, *heat)] for heat in heats] for name in solvers}
    times = [[LABELS.get(name, name), *map(duration, row[name])] for name in solvers]
    leads = [
        [f"{ours} on {rival}", *map(lead, row[ours], row[rival])]
        for ours, rival in LEADS
        if ours in solvers and rival in solvers
    ]
    settings = [
        [title, name, win.settings, brief(win.trial.error, 1)]
        for title, heat in zip(titles, heats, strict=True)
        for name in solvers
        if isinstance(win := results[(name, *heat)], Win)
    ]
    parts = [markdown(["Milliseconds", *titles], times)]
    if any(isinstance(win, Win) and win.restated for win in results.values()):
        parts.append("† With an inflow in place of the given inlet value, which it cannot state.")
    parts.append(markdown(["Lead", *titles], leads))
    parts.append(markdown(["Problem", "Solver", "Settings", "Reached"], settings))
    return "\n\n".join(parts)


def frontier(trials: list[Trial]) -> list[Trial]:
    """Those that no faster trial beats in error."""
    kept: list[Trial] = []
    for trial in sorted(trials, key=lambda trial: trial.seconds):
        if trial.error < (kept[-1].error if kept else 1):
            kept.append(trial)
    return kept


def plot(curves: Curves, results: Results, path: Path) -> None:
    figure = Figure(figsize=(11, 4.6), dpi=100, layout="constrained")
    legend = {}
    for axes, problem in zip(figure.subplots(1, len(PROBLEMS), sharey=True), PROBLEMS, strict=True):
        for name, colour in COLOURS.items():
            wins = [results.get((name, problem, target)) for target in TARGETS]
            winners = [win.trial for win in wins if isinstance(win, Win)]
            line = frontier(curves[name, problem] + winners) if (name, problem) in curves else []
            for points, style in ((line, "-"), (winners, "o")):
                if points:
                    errors, seconds = zip(*((p.error, p.seconds) for p in points), strict=True)
                    (legend[LABELS.get(name, name)],) = axes.loglog(
                        errors, seconds, style, color=colour
                    )
        for target in TARGETS:
            axes.axvline(target, color="0.7", linestyle=":", zorder=0)
        axes.set(title=problem.title(), xlabel="largest error", xscale="log", xlim=(0.5, 5e-8))
        axes.grid(axis="y", alpha=0.25)
    figure.axes[0].set_ylabel("seconds")
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(path)
