import os

import pytest
from hypothesis import HealthCheck, settings

from model import ArrayDiffusionModel, DiffusionModel
from tests import fresh

# The tests already fill every core. Those that are about workers ask for two.
os.environ |= dict.fromkeys(["LOKY_MAX_CPU_COUNT", "OPENBLAS_NUM_THREADS"], "1")
# The tests start many processes, and each would otherwise compile the whole package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

LONGEST = ("browser", "test_docs", "test_resume", "test_cluster")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=[DiffusionModel, ArrayDiffusionModel], ids=["agents", "array"])
def engine(request):
    return request.param


@pytest.fixture
def python_m(tmp_path):
    """Run a command as a user would, in an empty folder."""

    def run(module, *arguments, status=0):
        result = fresh.python(tmp_path, "-m", module, *arguments)
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a worker, and so do all that need a browser. Long groups go first."""

    def group(item):
        return "browser" if "needs_chromium" in item.fixturenames else item.path.stem

    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))
    items.sort(key=lambda item: group(item) not in LONGEST)


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None
