"""Help for a command with many flags: the few that most people need, and then the rest."""

import argparse
import re
from collections.abc import Callable, Mapping

from diffusion_io.command import Parser


class ShortHelpParser(Parser):
    """--help describes the flags that `sections` names. --help-all goes on to the others."""

    def __init__(
        self,
        module: str,
        description: str | None,
        example: str,
        *,
        usage: str,
        sections: Mapping[str, str],
        default_of: Callable[[str, str], str],
    ) -> None:
        """
        Args:
            sections: under each title, the names of its arguments, with spaces between.
            default_of: from an argument's name and the model's default, this command's default.
        """
        super().__init__(module, description, example)
        self.usage, self._sections, self._default_of = f"%(prog)s {usage}", sections, default_of
        self.add_argument("--help-all", nargs=0, action=_HelpAll, help="describe every flag")

    def reword(self, flag: str, help: str) -> None:
        """Give a shared flag the help that suits this command."""
        self._option_string_actions[flag].help = help

    def format_help(self, everything: bool = False) -> str:
        formatter = self.formatter_class(prog=self.prog)
        formatter.add_usage(self.usage, [], [])
        formatter.add_text(self.description)
        formatter.add_text(self.epilog)
        rest = {action.dest: action for action in self._actions}
        for name, action in rest.items():
            if found := re.search(r"\(default: ([^()]*)\)$", action.help or ""):
                default = self._default_of(name, found[1])
                action.help = f"{found.string[: found.start()]}(default: {default})"
        sections = {title: names.split() for title, names in self._sections.items()}
        shown = {title: list(map(rest.pop, names)) for title, names in sections.items()}
        for title, actions in (shown | {"other flags": [*rest.values()] * everything}).items():
            formatter.start_section(title)
            formatter.add_arguments(actions)
            formatter.end_section()
        if not everything:
            formatter.add_text("--help-all adds the flags for the model, its rules and networks.")
        return formatter.format_help()


class _HelpAll(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:  # type: ignore[override]
        assert isinstance(parser, ShortHelpParser)
        print(parser.format_help(everything=True), end="")
        parser.exit()
