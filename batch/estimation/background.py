"""A chance of adopting for reasons that a rule leaves out."""

from pathlib import Path

from diffusion_io.tables.decoding import decode
from model.agents import Imitator
from model.spec import parameter

# The class below as a user would write it, for the commands that take a rule from a file.
SOURCE = """{start}

from model import parameter


class WithBackground({name}):
    background = parameter(0.01, "chance per tick of adopting for other reasons", low=0, high=1)

    def adoption_chance(self):
        return 1 - (1 - self.background) * (1 - super().adoption_chance())
"""


def with_background(rule: type[Imitator]) -> type[Imitator]:
    """The rule, with a parameter `background` for that chance."""
    if hasattr(rule, "background"):
        raise ValueError(f"{rule.__name__} has a background already. Leave out --background.")

    class WithBackground(rule):  # type: ignore[valid-type, misc]
        background = parameter(0.01, "chance per tick of adopting for other reasons", low=0, high=1)

        def adoption_chance(self) -> float:
            return 1 - (1 - self.background) * (1 - super().adoption_chance())

    WithBackground.__name__ = rule.__name__  # for messages
    return WithBackground


def source_with_background(rule: type[Imitator]) -> str:
    """A file with the class WithBackground, for a built-in rule or one from a file."""
    file: Path | None = vars(rule).get("_file")
    start = f"from {rule.__module__} import {rule.__name__}"
    if file:
        start = "\n".join(decode(file.read_bytes(), None)[0].splitlines()) + "\n"
    return SOURCE.format(start=start, name=rule.__name__)
