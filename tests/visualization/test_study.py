"""The steps of the Your data page, without a browser."""

import time

import numpy as np
import pytest

from analysis import bass_curve
from analysis.sales.examples import example_names
from visualization.state.job import Job
from visualization.state.sales_case import Study
from visualization.state.shown import Shown

TOTALS = 9000 * bass_curve(np.arange(1, 13), p=0.02, q=0.5)
FILE = "totals.csv", "\n".join(f"{2000 + t},{n:.3f}" for t, n in enumerate(TOTALS)).encode()


def ended(job):
    job.look(wait=None)
    return job


@pytest.fixture
def calibrated():
    """A study that has gone beyond its fit."""
    study = Study()
    study.open("us_vcr")
    ended(study.fitting)
    study.decision.calibrating = ended(Job(lambda _: Shown("a calibration", "")))
    return study


@pytest.mark.parametrize("name", example_names())
def test_every_example_gives_a_fit_and_a_figure(name):
    study = Study()
    study.open(name)
    assert ended(study.fitting).result.image.startswith("data:image/png")
    assert study.fit.r2 > 0.8


def test_running_totals_and_a_fixed_size_reach_the_fit():
    study = Study()
    study.open(FILE)
    study.enter("values", "running totals")
    study.enter("m", "9000")
    ended(study.fitting)
    assert study.fit.m_fixed
    assert (study.fit.p, study.fit.q) == pytest.approx((0.02, 0.5), rel=1e-3)


def test_a_late_series_is_chosen_from_a_file_of_several():
    rows = [
        f"{land},{2000 + t},{n}" for land in "AB" for t, n in enumerate(TOTALS) if t not in (0, 5)
    ]
    study = Study()
    study.open(("lands.csv", "\n".join(["land,year,owners", *rows]).encode()))
    ended(study.fitting)
    assert study.columns == ["A", "B"]
    study.enter("column", "C")
    assert "no series called 'C'. Under Series" in ended(study.fitting).notices.error
    entries = {"column": "B", "values": "running totals", "launch": "2000", "curve": "gompertz"}
    for name, text in entries.items():
        study.enter(name, text)
    assert "gompertz" in ended(study.fitting).result.summary
    assert (study.fit.p, study.fit.q) == pytest.approx((0.02, 0.5), rel=1e-3)


@pytest.mark.parametrize(
    ("data", "message"), [(b"", "it is empty"), (b"2001,5\n2002,9", "Too few"), (b"%PDF", "a PDF")]
)
def test_a_bad_file_replaces_the_last_fit_with_its_cause(calibrated, data, message):
    calibrated.open(("bad.csv", data))
    assert message in ended(calibrated.fitting).notices.error
    assert (calibrated.fit, calibrated.decision.calibration) == (None, None)


def test_closing_a_study_stops_its_work():
    study = Study()
    job = study.decision.calibrating = Job(lambda _: time.sleep(600), long=True)
    study.close()
    assert ended(job).notices.notes == ["Cancelled."]
