"""Checks the structure of the C sources in common/, online/ and offline/.

- Includes point one way through the layers of docs/code-map.md.
- Only the programs use the standard streams or handle signals.
- No two headers share an include guard, and no two files define the same struct tag.

Takes the top folder (default: this project's), prints a line for each finding, and exits with 1 if
there is one.
"""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

# Each may include those before it.
CHAIN = ["common", "text", "formula", "problem", "simulation", "study", "output"]
MAY_INCLUDE = {layer: CHAIN[:place] for place, layer in enumerate(CHAIN)} | {
    "command": CHAIN,
    "python": CHAIN,
    "solver": ["common"],
    "offline": ["common"],
}
PROGRAMS = ["command", "offline"]

COMMENT_OR_LITERAL = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.S)
INCLUDE = re.compile(r'^[ \t]*#\s*include\s*["<]([^">]+)[">]', re.M)
GUARD = re.compile(r"\A\s*#\s*ifndef\s+(\w+)\s+#\s*define\s+\1\b")
TAG = re.compile(r"\b(?:struct|union|enum)\s+(?:__attribute__\s*\(\(.*?\)\)\s*)?(\w+)\s*\{")
# The name of a function counts only in a call, and not as a member or in format(printf, 1, 2).
FOR_PROGRAMS = {
    "uses a standard stream": re.compile(
        r"\b(stdout|stderr|STDOUT_FILENO|STDERR_FILENO)\b"
        r"|(?<![\w.])(?<!->)(v?printf|puts|putchar|perror|v?warnx?|v?errx?)\s*\("
    ),
    "handles signals": re.compile(
        r"(?<![\w.])(?<!->)(signal|sigaction|sigprocmask|pthread_sigmask|sigwait|signalfd|raise)\s*\("
    ),
}


def layer_of(path: Path) -> str:
    return path.parts[1] if path.parts[0] == "online" else path.parts[0]


def blank(text: str, literals: bool) -> str:
    """Without comments, and without literals if asked. Lines keep their numbers."""

    def replace(match: re.Match[str]) -> str:
        return " " + "\n" * match[0].count("\n") if literals or match[0][0] == "/" else match[0]

    return COMMENT_OR_LITERAL.sub(replace, text)


def place_of(path: Path, match: re.Match[str]) -> str:
    line = match.string.count("\n", 0, match.start()) + 1
    return f"{path}:{line}"


def program_helpers(top: Path) -> list[Path]:
    """The sources of common/ that its build file keeps out of the library."""
    lists = re.findall(
        r"program_sources \+?= files\((.*?)\)", read(top, "common/meson.build"), re.S
    )
    return [Path("common", name) for name in re.findall(r"'(.*?)'", "".join(lists))]


def read(top: Path, path: Path | str) -> str:
    return (top / path).read_text()


def wrong_includes(top: Path, path: Path) -> Iterator[str]:
    layer = layer_of(path)
    if layer not in MAY_INCLUDE:
        yield f"{path}: lies in no layer"
        return
    for match in INCLUDE.finditer(blank(read(top, path), literals=False)):
        candidates = (Path(os.path.normpath(folder / match[1])) for folder in (path.parent, Path()))
        target = next((found for found in candidates if (top / found).is_file()), None)
        if target and layer_of(target) not in (layer, "include", *MAY_INCLUDE[layer]):
            yield f"{place_of(path, match)}: {layer} may not include {target}"


def work_of_programs(path: Path, code: str) -> Iterator[str]:
    for what, pattern in FOR_PROGRAMS.items():
        for match in pattern.finditer(code):
            yield f"{place_of(path, match)}: {what} ({match[match.lastindex or 0]})"


def shared_names(what: str, pattern: re.Pattern[str], codes: dict[Path, str]) -> Iterator[str]:
    owners = defaultdict(list)
    for path, code in codes.items():
        for name in set(pattern.findall(code)):
            owners[name].append(str(path))
    for name, paths in sorted(owners.items()):
        if len(paths) > 1:
            yield f"{paths[0]}: {what} {name} is also defined in {', '.join(paths[1:])}"


def findings(top: Path) -> Iterator[str]:
    paths = [
        path.relative_to(top)
        for folder in ("common", "offline", "online")
        for path in sorted((top / folder).rglob("*.[ch]"))
    ]
    codes = {path: blank(read(top, path), literals=True) for path in paths}
    helpers = program_helpers(top)
    for path, code in codes.items():
        yield from wrong_includes(top, path)
        if layer_of(path) not in PROGRAMS and path not in helpers:
            yield from work_of_programs(path, code)
        if path.suffix == ".h" and not GUARD.match(code):
            yield f"{path}: has no include guard"
    yield from shared_names("the guard", GUARD, codes)
    yield from shared_names("the tag", TAG, codes)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1]
    sys.exit("\n".join(findings(folder)) or None)
