import pytest

from analysis.points import read_points

EXPECTED = [["Café", 0.012, 1.125], ["Pumps", 0.02, 0.0]]


@pytest.mark.parametrize(
    "data",
    [
        "product,p,q\nCafé,0.012,1.125\nPumps,0.02,0".encode(),
        "My products\r\nQ;P;Name\r\n1,125;0,012;Café\r\n\r\n0;0,02;Pumps".encode("utf-8-sig"),
        "no\titem\tInnovation (p)\tq\n1\tCafé\t1.2e-2\t1.125\n2\tPumps\t2%\t0".encode("utf-16"),
        "product,p (%),q\nCafé,1.2,1.125\nPumps,2,0".encode(),
    ],
)
def test_the_same_points_are_read_however_they_were_saved(data):
    assert read_points(data).to_numpy().tolist() == EXPECTED


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Café,0.012,1.125\nPumps,0.02,0", "no header"),
        ("product,p,q\nCafé,0.012,1.125\nPumps,0.02,0\nTotal,0.032,1.125", "Left out line 4"),
        ("product,p,q\nCafé,0.012,1.125\nPumps,0.02,0\nSource: us", "Left out line 4"),
    ],
)
def test_what_had_to_be_assumed_is_said(text, note):
    with pytest.warns(UserWarning, match=note):
        assert read_points(text.encode()).to_numpy().tolist() == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product,p,q", "no products"),
        ("product,a,b\nTV,0.1,0.2", "columns p and q"),
        ("product,p,q\nTV,0.1", "line 2 lacks p or q"),
        ("product,p,q\nTV,0.1,high", "'high' on line 2"),
        ("product,p,q\nTV,0,1,0,2", "line 2 has 5 cells"),
        ("product,p,q\nTV,0,0.2", "'TV' has p = 0"),
        ("product,p,q\nTV,0.1,-0.2", "q >= 0"),
        ("product,p,P,q\nTV,0.1,0.2,0.3", "could each be p"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_points(text.encode())
