"""Command-line flags for the model's parameters, made from their one definition."""

import argparse
from collections.abc import Callable, Collection
from typing import Any

from batch.network_options import add_network_flags, network_keywords
from model import PARAMETERS
from model.parameters import Spec


def checked(name: str, spec: Spec) -> Callable[[str], Any]:
    """An argparse type that says what is allowed when a value is not."""

    def parse(text: str) -> Any:
        try:
            return spec.parse(name, text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None

    return parse


def add_flag(parser: Any, name: str, spec: Spec, usual: Any = None, **options: Any) -> None:
    """Add --name. A flag that is not given is None."""
    usual = spec.default if usual is None else usual
    parser.add_argument(
        f"--{name.replace('_', '-')}",
        type=checked(name, spec),
        metavar={int: "N", float: "X", str: "NAME"}[spec.kind],
        help=f"{spec.help}: {spec.allowed} ({'default: ' * (usual != 'required')}{usual})",
        **options,
    )


def add_model_flags(parser: argparse.ArgumentParser, axes: dict[str, Any] | None = None) -> None:
    """A flag for each parameter. With `axes`, the usual values, each takes several."""
    several: dict[str, Any] = {} if axes is None else {"nargs": "+", "action": "extend"}
    group = parser.add_argument_group(
        "model parameters" + " (one or more values each)" * bool(axes)
    )
    for name, spec in PARAMETERS.items():
        usual = " ".join(map(str, (axes or {}).get(name, [spec.default])))
        add_flag(group, name, spec, usual, **several)
    add_network_flags(parser, **several)


def given(arguments: argparse.Namespace, names: Collection[str]) -> dict[str, Any]:
    """Those of the flags that the user gave."""
    return {name: v for name, v in vars(arguments).items() if name in names and v is not None}


def model_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_model_flags` as a model's keyword arguments, with their files read."""
    return given(arguments, PARAMETERS) | network_keywords(arguments)
