"""layers.py and tolerances.py accept sound sources, and find each fault that they look for."""

import subprocess
import sys
from pathlib import Path

import pytest

SOUND = {
    "common/meson.build": "program_sources = files('helper.c')\n",
    "common/helper.c": "void f(void) { signal(SIGXFSZ, SIG_IGN); }\n",
    "common/error.h": "/* Errors. */\n#ifndef ERROR_H\n#define ERROR_H\nstruct error {int a;};\n",
    "online/solver/engine.h": '#ifndef ENGINE_H\n#define ENGINE_H\n#include "common/error.h"\n',
    "online/study/norms.h": '#ifndef NORMS_H\n#define NORMS_H\n#include "svms.h"\n',
    "online/study/norms.c": '#include "norms.h"\n/* puts(a) */ f("stderr"); c->warn(snprintf(a));',
    "online/command/main.c": '#include "online/study/norms.h"\nstruct error e; printf("a");\n',
    "offline/main.c": '#include "common/error.h"\nfputs("a", stderr); sigaction(a);\n',
}


def check(script: str, path: Path) -> tuple[int, str]:
    words = [sys.executable, str(Path(__file__).with_name(script)), str(path)]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    return done.returncode, done.stderr


def check_layers(top: Path, files: dict[str, str]) -> tuple[int, str]:
    for name, text in files.items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text(text)
    return check("layers.py", top)


def test_sound_layers_pass(tmp_path: Path) -> None:
    assert check_layers(tmp_path, SOUND) == (0, "")


@pytest.mark.parametrize(
    ("name", "text", "finding"),
    [
        ("online/text/a.c", '/*\n*/\n#include "online/study/norms.h"', ":3: text may not include"),
        ("online/text/a.c", '#include "../study/norms.h"', "text may not include"),
        ("online/command/a.c", "#include <online/solver/engine.h>", "command may not include"),
        ("online/solver/a.c", '#include "online/study/norms.h"', "solver may not include"),
        ("offline/a.c", '#include "online/study/norms.h"', "offline may not include"),
        ("common/a.c", '#include "online/solver/engine.h"', "common may not include"),
        ("online/other/a.c", "", "lies in no layer"),
        ("online/output/a.c", 'fprintf(stderr, "a");', "standard stream (stderr)"),
        ("online/python/a.c", 'printf("a");', "standard stream (printf)"),
        ("common/a.c", "signal(SIGINT, f);", "handles signals"),
        ("online/text/a.h", "#ifndef NORMS_H\n#define NORMS_H\n", "guard NORMS_H is also"),
        ("online/text/a.h", "int a;", "no include guard"),
        ("offline/a.c", "struct error {\n int b;\n};", "tag error is also"),
    ],
)
def test_a_fault_in_the_layers_is_found(tmp_path: Path, name: str, text: str, finding: str) -> None:
    status, message = check_layers(tmp_path, SOUND | {name: text})
    assert status == 1 and message.count("\n") == 1 and name in message and finding in message


@pytest.mark.parametrize(
    ("call", "status"),
    [
        ("np.testing.assert_allclose(a, b, atol=1e-13)", 1),
        ("np.testing.assert_allclose(a, b, atol=1e-13, rtol=0)", 0),
        ("assert_allclose(a, b, 0, 1e-13)", 0),
        ("pytest.approx(a, rel=1e-13)", 1),
        ("pytest.approx(a, rel=1e-13, abs=0)", 0),
    ],
)
def test_an_unstated_tolerance_is_found(tmp_path: Path, call: str, status: int) -> None:
    (tmp_path / "test.py").write_text(call)
    found, message = check("tolerances.py", tmp_path / "test.py")
    assert found == status == message.count("does not state")
