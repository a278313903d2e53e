"""Finds comparisons in tests whose stated tolerance is widened by a default that they do not state.

NumPy's assert_allclose adds rtol = 1e-7 to any atol, and pytest.approx allows abs = 1e-12 beside
any rel. Takes Python files, prints a line for each finding, and exits with 1 if there is one.
"""

import ast
import sys
from pathlib import Path

# The argument that each function needs: its name, and its position.
NEEDED = {"assert_allclose": ("rtol", 2), "allclose": ("rtol", 2), "approx": ("abs", 2)}


def findings(path: str) -> list[str]:
    found = []
    for call in ast.walk(ast.parse(Path(path).read_text())):
        if not isinstance(call, ast.Call):
            continue
        function = ast.unparse(call.func).split(".")[-1]
        if function in NEEDED:
            name, position = NEEDED[function]
            if len(call.args) <= position and all(k.arg != name for k in call.keywords):
                found.append(f"{path}:{call.lineno}: {function} does not state {name}")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(line for path in sys.argv[1:] for line in findings(path)) or None)
