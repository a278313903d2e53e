"""Measured points: every way to save them gives the same numbers, or a message with the line."""

from types import SimpleNamespace

import pytest
from svms import InputError, SvmsWarning
from svms.plotting import measured
from svms.plotting.request import Request
from svms.plotting.source import Source

PLAIN = "t,x,u\n0.5,10,0.25\n1.5,10,1250.5\n0.5,20,-0.001\n"
POINTS = [(0, [0.5, 1.5], [0.25, 1250.5]), (1, [0.5], [-0.001])]
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def points(content, probes=(10, 20)):
        path = tmp_path / "m.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        series = measured.read(
            Source(SimpleNamespace(attrs={}), Request(measured=path)), list(probes), "t"
        )
        return [(p.probe, p.abscissa.tolist(), p.values.tolist()) for p in series]

    return points


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(PLAIN.replace("\n", end) for end in ("\n", "\r\n", "\r", ",,\n\n")),
        *(PLAIN.replace(",", delimiter) for delimiter in ("\t", ";", "   ", " , ", "|")),
        *(EUROPEAN.replace(";", delimiter) for delimiter in ";\t "),
        EUROPEAN.replace("1250", "1.250"),
        PLAIN.replace("1250.5", '"1,250.5"').replace("-0.001", "−1.0D-3"),
        PLAIN.replace("t,x,u", "Säule 3, 2024\nTime (h),x_cm,C (µg/l)\nh,cm,µg").encode("cp1252"),
        "# " + PLAIN + "2,20,NaN\n3,20,\nend of data\n",
        ",x,t,well,pH,value\n0,10,0.5,A,7,0.25\n1,10,1.5,A,7,1250.5\n2,20,0.5,B,7,-0.001\n",
        "time,x = 10 cm,c_20cm\n0.5,0.25,-0.001\n1.5,1250.5,#N/A\n",
        "t,10,20\n0.5,0.25,-0.001\n1.5,1250.5\n",
    ],
)
def test_dialects_agree(read, content):
    assert read(content) == POINTS


def test_a_series_joins_a_probe_only_when_that_is_certain(read):
    assert read("1,2\n3,4\n", [7]) == [(0, [1, 3], [2, 4])]
    assert read("1,2\n3,4\n", [7, 8])[0][0] is None
    assert read("t,x=9\n1,2\n", [7])[0][0] is None
    assert [series[0] for series in read("t,well 1,c2\n1,2,3\n", [1, 2])] == [None, None]


def test_points_away_from_every_probe_draw_a_warning(read):
    with pytest.warns(SvmsWarning, match="no probe is drawn at x = 20"):
        assert read(PLAIN, [10]) == POINTS[:1]


@pytest.mark.parametrize(
    "content, cause",
    [
        ("t;u\n1;1.250\n", "m.csv:2: '1.250' is ambiguous"),
        ("t,u\n0,5,0,25\n", "m.csv:2: the row has 4 cells"),
        ("t,u\n1,2\n2,<0.1\n3,4\n", "m.csv:3: '<0.1' in column 2 is not a number"),
        ("t,u\n1,<0.1\n3,4\n", "m.csv:2: '<0.1'"),
        ("t,u\n1,2\n,3\n", "m.csv:3: column 1 is empty"),
        ("t,u\n1,2\n#REF!,3\n", "m.csv:3: '#REF!'"),
        ("t,u\n1,1e999\n", "m.csv:2: '1e999'"),
        ("t,x,a,b\n1,10,3,4\n", "name one 'value'"),
        ("t,x,u\n1,15,3\n", "set output.probes"),
        ("", "is empty"),
        (b"PK\3\4", "save it as plain text or CSV"),
    ],
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
