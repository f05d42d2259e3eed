"""The sales series that ship with the package. Their credits are in data/series/README.md."""

from importlib.resources import files

from diffusion_io.series.series import Series, read_series

FOLDER = files("analysis") / "data" / "series"


def example_names() -> list[str]:
    """The names that `load_example` accepts."""
    names = (file.name for file in FOLDER.iterdir())
    return sorted(name.removesuffix(".csv") for name in names if name.endswith(".csv"))


def load_example(name: str) -> Series:
    """A published series of yearly sales.

    >>> load_example("us_vcr").labels[0]
    '1980'
    """
    if name not in example_names():
        raise ValueError(
            f"There is no example {name!r}. Choose from: {', '.join(example_names())}."
        )
    return read_series((FOLDER / f"{name}.csv").read_bytes(), name=name)
