"""Bad input exits with 2 and one message that names the file, the line and the key."""

import pytest

PROBLEM = """\
[mesh]
end = 1
elements = 10
[equation]
velocity = 1
diffusion = 0.5
[initial]
value = 0
[left]
type = value
value = 1
[right]
type = outflow
[time]
step = 0.1
end = 1
[output]
probes = 0.5
"""


def refusal(online, old, new):
    """The message for PROBLEM with one change. An earlier result must survive."""
    assert old in PROBLEM
    online.write("p.ini", PROBLEM.replace(old, new))
    earlier = online.write("result.csv", "earlier")
    message = online.fails(2, "run", "p.ini", "-o", "result.csv", "--quiet")
    assert earlier.read_text() == "earlier"
    return message


@pytest.mark.parametrize(
    "old, new, place, cause",
    [
        ("velocity", "velocty", "p.ini:5: ", "did you mean 'equation.velocity'"),
        ("[time]", "[tme]", "p.ini:14: ", "did you mean [time]"),
        ("step = 0.1", "step = 0.1\nstep = 0.2", "p.ini:16: time.step", "repeated; line 15"),
        ("velocity = 1\n", "", "p.ini: equation.velocity", "missing"),
        ("type = outflow", "type = outlfow", "p.ini:13: right.type", "did you mean 'outflow'"),
        ("velocity = 1", "velocity = 2 * (x + 1", "p.ini:5: equation.velocity", "not closed"),
        ("value = 0", "value = x = 1", "p.ini:8: initial.value", "to compare, write =="),
        ("value = 0", "value = sqrt(0.45 - x)", "p.ini:8: initial.value", "NaN at x = 0.5, t = 0"),
        ("value = 1", "value = sqrt(0.65 - t)", "p.ini:11: left.value", "NaN at x = 0, t = 0.7"),
        ("diffusion = 0.5", "diffusion = -0.5", "p.ini:6: equation.diffusion", "negative"),
        ("diffusion = 0.5", "diffusion = 0.99 - x", "p.ini:6: equation.diffusion", "x = 1, t = 0"),
        ("diffusion = 0.5", "diffusion = 0.85 - t", "p.ini:6: equation.diffusion", "t = 0.9"),
        ("probes = 0.5", "probes = 0.5, 1.5", "p.ini:18: output.probes", "1.5 is outside the mesh"),
        ("probes = 0.5", "probes = 0,5", "p.ini:18: output.probes", "ambiguous"),
    ],
)
def test_a_mistake_is_named(online, old, new, place, cause):
    message = refusal(online, old, new)
    assert place in message and cause in message


def test_unsorted_nodes_name_both_files(online):
    online.write("mesh.csv", "x\n0\n0.6\n0.4\n1\n")
    message = refusal(online, "elements = 10", "nodes = mesh.csv")
    assert "p.ini:3: mesh.nodes: mesh.csv:4: nodes must increase" in message


def test_missing_files_are_named(online):
    assert "p.ini:11: left.value: cannot read a.csv" in refusal(
        online, "value = 1", "value = a.csv"
    )
    assert "cannot read none.ini" in online.fails(2, "run", "none.ini")


@pytest.mark.parametrize(
    "old, new",
    [
        ("elements = 10", "elements = 100000001"),
        ("step = 0.1", "step = 1e-11"),
        ("[output]", "[method]\nmodes = 100001\n[output]"),
        ("elements = 10", "elements = 1e8\n[method]\nname = spectral"),
        ("value = 0", "value = " + "(" * 101 + "x" + ")" * 101),
        ("value = 0", "value = " + "x+" * 2000 + "x"),
        ("[output]", ";" * 1000001),
        ("[output]", "\n" * 16000000),
    ],
    ids=["elements", "steps", "modes", "element modes", "nesting", "formula", "line", "file"],
)
def test_a_limit_is_stated(online, old, new):
    message = refusal(online, old, new)
    assert "p.ini" in message and "the limit of" in message


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"left.value": "inlet.csv"}, "left.value: the run, from t = 0 to 0.5, outlasts"),
        ({"equation.diffusion": "x < 0.51 ? 0.01 : 0.02"}, "x = 0.51 lies inside an element"),
    ],
)
def test_doubtful_input_runs_with_one_warning(online, settings, cause):
    online.write("inlet.csv", "0,1\n0.25,1\n")
    result = online.run(settings | {"method.name": "memory"}, "--quiet", "--check", "never")
    assert cause in result.stderr and result.stderr.count("\n") == 1
