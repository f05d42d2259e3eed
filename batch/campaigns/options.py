"""What a campaign may do: a spend, and the changes to the market that it buys."""

import math
import re
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from diffusion_io.tables.decoding import decode
from model.market.parameters import Spec, check_names, is_collection

MAX_FILE_BYTES = 100_000
SPEND = Spec(0.0, "Investment", "extra spending at the campaign's start", low=0)
PROFIT_CUT = Spec(0.0, "Cut in profit", "profit given up for each adopter in a discount", low=0)
PERIOD = Spec(0, "Period", "periods since the campaign's start", low=0, high=100_000)
NUMBERS = {"spend": SPEND, "until": PERIOD, "profit_cut": PROFIT_CUT}


@dataclass(frozen=True)
class Level:
    """A parameter's new value: `times` the baseline's, `plus` an amount.

    >>> [Level.read("gamma", text).of(100) for text in (500, "1.5x", "+20")]
    [500.0, 150.0, 120.0]
    """

    times: float
    plus: float

    @classmethod
    def read(cls, name: str, value: Any) -> Self:
        text = str(value).strip().replace("−", "-")
        is_multiple = text.endswith(("x", "X", "×"))
        try:
            number = float(text[:-1] if is_multiple else text)
        except ValueError:
            number = math.nan
        if not abs(number) < 1e15 or (is_multiple and number < 0):
            raise ValueError(
                f"An option's {name} is a number, a multiple such as 2x, "
                f"or a step such as +0.1, not {value!r}."
            )
        is_step = isinstance(value, str) and text.startswith(("+", "-"))
        return cls(number, 0) if is_multiple else cls(int(is_step), number)

    def of(self, usual: float) -> float:
        return self.times * usual + self.plus

    def scaled(self, strength: float, usual: float) -> "Level":
        """This change with that multiple of its effect. Twice the effect of 3x is 9x."""
        if strength == 1:
            return self
        if self.times and not self.plus:
            return Level(math.exp(min(max(strength * math.log(self.times), -30), 30)), 0)
        return Level(1, strength * (self.of(usual) - usual))


@dataclass(frozen=True)
class Option:
    """One way to run a campaign.

    Raises:
        ValueError: if an amount, a period or a value is malformed.
    """

    spend: float
    """Paid at the campaign's start."""
    changes: Mapping[int, Mapping[str, float | str]] = field(default_factory=dict)
    """For each period, from 0 at that start, the values that hold from then on: a number,
    a multiple of the baseline's ("1.6x") or a step from it ("+0.1"). Advertising is `reached`,
    in the unit of the sales, or `gamma`, in simulated agents."""
    until: int | None = None
    """The last period of the campaign. After it, every value is the baseline's again."""
    profit_cut: float = 0.0
    """Taken off each adopter's profit while the discount lasts: while Δu is changed or,
    in an option that leaves Δu alone, while anything is."""
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "spend", SPEND.check("An option's investment", self.spend))
        PROFIT_CUT.check("profit_cut", self.profit_cut)
        if not isinstance(self.changes, Mapping) or not all(
            isinstance(values, Mapping) for values in self.changes.values()
        ):
            raise ValueError("An option's changes look like {0: {'gamma': '2x'}}.")
        if not any(self.changes.values()):
            raise ValueError("An option must change something, such as gamma=2x.")
        last = max(PERIOD.check("A change's period", period) for period in self.changes)
        if self.until is not None and PERIOD.check("until", self.until) < max(last, 1):
            raise ValueError(f"until must be at least {max(last, 1)}, or a change is never made.")
        self.levels()

    @classmethod
    def of(cls, option: Any) -> "Option":
        """An option, from its text or from a pair: the spend, and a gamma or the changes."""
        if isinstance(option, Option):
            return option
        if isinstance(option, str):
            return cls.parse(option)
        if not is_collection(option) or isinstance(option, Mapping) or len(option) != 2:
            raise ValueError(f"An option is an Option or a pair (spend, gamma), not {option!r}.")
        spend, bought = option
        return cls(spend, bought if isinstance(bought, Mapping) else {0: {"gamma": bought}})

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read SPEND:ITEM,ITEM,... An item is NAME=VALUE, PERIOD:NAME=VALUE, or just a gamma.

        >>> Option.parse("500:3x,2:gamma=0.5x").changes
        {0: {'gamma': '3x'}, 2: {'gamma': '0.5x'}}
        """
        spend, colon, items = text.partition(":")
        if not colon:
            raise ValueError(f"{text!r} must be SPEND:CHANGES, such as 50000:2x.")
        changes: dict[int, dict[str, Any]] = {}
        terms: dict[str, Any] = {}
        for number, item in enumerate(items.split(",")):
            key, _, value = (part.strip() for part in item.rpartition("="))
            when, _, name = key.rpartition(":")
            name = name.strip().replace("-", "_")
            if number and not name:
                raise ValueError(
                    f"In {text!r}, {item!r} must be NAME=VALUE. Numbers take no comma."
                )
            if spec := {"until": PERIOD, "profit_cut": PROFIT_CUT}.get(key.replace("-", "_")):
                values, value = terms, spec.parse(name, value)
            else:
                values = changes.setdefault(PERIOD.parse("A change's period", when or "0"), {})
            if (name := name or "gamma") in values:
                raise ValueError(f"{text!r} gives {name} twice.")
            values[name] = value
        return cls(SPEND.parse("An option's investment", spend), changes, **terms)

    def levels(self) -> dict[int, dict[str, Level]]:
        """The changes in order of time, with the return to the baseline."""
        levels = {
            int(period): {name: Level.read(name, value) for name, value in values.items()}
            for period, values in sorted(self.changes.items())
        }
        if self.until is not None:
            names = [name for values in levels.values() for name in values]
            levels[int(self.until) + 1] = dict.fromkeys(names, Level(1, 0))
        return levels

    @property
    def is_advertising(self) -> bool:
        """Whether it makes one change, and that is to advertising's reach."""
        names = [name for values in self.changes.values() for name in values]
        return len(self.changes) == 1 and names in (["gamma"], ["reached"])

    @property
    def label(self) -> str:
        """Its name, or else its changes in the model's terms."""
        parts = [
            " and ".join(f"{name} {value}" for name, value in values.items())
            + f" from period {period}" * bool(period)
            for period, values in sorted(self.changes.items())
        ]
        label = " then ".join(parts) + f" to period {self.until}" * (self.until is not None)
        return self.name or label + f" at {self.profit_cut:g} off" * bool(self.profit_cut)


def read_options(path: str | Path) -> list[Option]:
    """The options in a TOML file, each under `[[option]]`.

    Raises:
        ValueError: if the file is malformed or an option is.
    """
    path = Path(path).expanduser()
    if path.stat().st_size > MAX_FILE_BYTES:
        raise ValueError(f"{path} is over {MAX_FILE_BYTES:,} bytes: it is no list of options.")
    try:
        text = _text(path)
        document = tomllib.loads(text)
        # TOML drops the sign of +0.1, which would turn a step into a value.
        bare = re.sub(r'"[^"\n]*"|\'[^\'\n]*\'|#.*', "", text)
        if signed := re.search(r"=\s*([+-][\d._]+)", bare):
            raise ValueError(f'write "{signed[1]}" in quotes, as a step from the baseline.')
        check_names(document, ["option"])
        tables = document.get("option")
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise ValueError("begin each option with the line [[option]].")
    except ValueError as error:
        hint = '. Write text in straight quotes, as in "2x", and numbers with no comma.'
        hint *= isinstance(error, tomllib.TOMLDecodeError)
        raise ValueError(f"{path}: {error}{hint}") from None
    options = []
    for number, table in enumerate(tables, 1):
        try:
            options.append(_from_table(table))
        except ValueError as error:
            raise ValueError(f"{path}, option {number}: {error}") from None
    return options


def _text(path: Path) -> str:
    """The file's text, with the line ends and spaces that TOML allows."""
    try:
        text, guessed = decode(path.read_bytes())
    except ValueError as error:  # its advice is for tables
        raise ValueError(f"{str(error).split('. ')[0]}. Save the file as UTF-8 text.") from None
    if guessed:
        warnings.warn(f"{path} is not UTF-8. If a name looks wrong, save it so.", stacklevel=3)
    return re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")


def _from_table(table: dict[str, Any]) -> Option:
    table = {key.replace("-", "_"): value for key, value in table.items()}
    if "spend" not in table:
        raise ValueError("each option needs a spend, even if it is 0.")
    later = table.pop("changes", {})
    if not isinstance(later, dict) or not all(isinstance(v, dict) for v in later.values()):
        raise ValueError('a later change looks like changes.4.gamma = "0.5x".')
    terms = {
        key: spec.parse(key, str(table.pop(key))) for key, spec in NUMBERS.items() if key in table
    }
    name = str(table.pop("name", ""))
    changes = {PERIOD.parse("A change's period", key): values for key, values in later.items()}
    if twice := table.keys() & changes.get(0, {}).keys():
        raise ValueError(f"an option gives {min(twice)} twice.")
    if table:
        changes[0] = table | changes.get(0, {})
    return Option(changes=changes, name=name, **terms)
