"""Command-line flags for the model's parameters, made from their one definition."""

import argparse
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from batch.inputs.change_text import parse_changes
from batch.inputs.network_options import add_network_flags, network_keywords
from batch.inputs.rule_file import load_model, load_rule, with_one_rule
from diffusion_io.command import Parser
from model import PARAMETERS
from model.market.parameters import RULE_PREFIX, rule_parameters
from model.rules import RULES
from model.spec import OUR_WORDS, Spec

RULE_VALUE = "rule value "  # starts the argparse name of a rule's parameter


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
    help = f"{spec.help}: {spec.allowed} ({'default: ' * (usual != 'required')}{usual})"
    metavar = {str: "NAME", bool: "true|false"}.get(spec.kind, "N" if spec.is_whole else "X")
    usual_options = {"type": checked(name, spec), "metavar": metavar}
    parser.add_argument(_flag(name), help=help.replace("%", "%%"), **usual_options | options)


def add_model_flags(parser: Parser, axes: dict[str, Any] | None = None) -> None:
    """A flag for each parameter. With `axes`, the usual values, each takes several."""
    several: dict[str, Any] = {} if axes is None else {"nargs": "+", "action": "extend"}
    group = parser.add_argument_group(
        "model parameters" + " (one or more values each)" * bool(axes)
    )
    for name, spec in PARAMETERS.items():
        if name == "rule":
            help = f"how imitators decide: {', '.join(RULES)}, FILE.py or FILE.py:Class"
            group.add_argument("--rule", help=f"{help} (default: {spec.default})", **several)
        elif spec.kind is bool and axes is None:
            group.add_argument(_flag(name), action="store_true", default=None, help=spec.help)
        else:
            usual = " ".join(map(str, (axes or {}).get(name, [spec.default])))
            alone = {"nargs": "*"} if spec.kind is bool else {}  # the bare flag means true
            add_flag(group, name, spec, usual, **several | alone)
    group.add_argument(
        "--model",
        dest="model_class",
        metavar="FILE.py",
        help="a subclass of DiffusionModel, as FILE.py or FILE.py:Class",
        **several,
    )
    group.add_argument(
        "--change",
        nargs="+",
        action="extend",
        metavar="TICK:NAME=VALUE",
        help="set gamma, delta_u, alpha or a parameter of the rule from that tick on",
    )
    add_network_flags(parser, **several)
    parser.synonyms = {_flag(theirs): _flag(ours) for theirs, ours in OUR_WORDS.items()}
    parser.synonyms["--changes"] = "--change"
    parser.late_flags = partial(add_rule_flags, parser, several)


def given(arguments: argparse.Namespace, names: Collection[str]) -> dict[str, Any]:
    """Those of the flags that the user gave."""
    return {name: v for name, v in vars(arguments).items() if name in names and v is not None}


def rule_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags that gave `changes` and the rule's own parameters, as keywords."""
    keywords = {
        name.removeprefix(RULE_VALUE): value
        for name, value in vars(arguments).items()
        if name.startswith(RULE_VALUE) and value is not None
    }
    return keywords | ({"changes": parse_changes(arguments.change)} if arguments.change else {})


def model_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_model_flags` as a model's keyword arguments, with their files read."""
    keywords = given(arguments, PARAMETERS) | rule_keywords(arguments)
    if keywords.get("rule", "utility") not in RULES:
        keywords["imitator_class"] = load_rule(keywords.pop("rule"))
    if arguments.model_class:
        keywords["model_class"] = load_model(arguments.model_class)
    return with_one_rule(keywords) | network_keywords(arguments, rule_keywords(arguments))


def add_rule_flags(parser: Parser, several: dict[str, Any], argv: Sequence[str]) -> None:
    """The rule decides which further flags there are, so it is looked for first."""
    finder = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    for flag in ("--rule", "--model"):
        finder.add_argument(flag, nargs="*", action="extend", default=[])
    found = finder.parse_known_args(argv)[0]
    rules: list[type] = [*map(load_rule, found.rule or parser.stored_rules(argv, "rule"))]
    rules += map(load_model, found.model or parser.stored_rules(argv, "model_class"))
    rules += RULES.values()
    specs: dict[str, Spec] = {}
    for rule in rules:
        specs |= {name: spec for name, spec in rule_parameters(rule).items() if name not in specs}
    group = parser.add_argument_group("parameters of the rules")
    for name, spec in specs.items():
        name = RULE_PREFIX + name if parser.has_flag(_flag(name)) else name
        if not parser.has_flag(_flag(name)):
            add_flag(group, name, spec, dest=RULE_VALUE + name, **several)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
