"""Run the model once, and write who adopted when: node, kind and adoption_tick (-1 for never)."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from batch.inputs.flags import add_flag, add_model_flags, model_keywords
from batch.inputs.rule_file import rule_errors
from batch.sweeps.design import DEFAULT_SEED
from diffusion_io.command import Parser, print_csv, print_json, run_command, say
from diffusion_io.export import csv_text
from diffusion_io.files import replacing
from diffusion_io.saved import check_new
from model.engines import ENGINE, ENGINES, choose_engine, quickest_model, why_agents
from model.explanation import explain_stall
from model.market.parameters import SEED
from model.run.ending import ALL_ADOPTED, GAVE_UP, STALLED


def make_parser() -> Parser:
    parser = Parser("batch.adopters", __doc__, "--graph friends.csv --gamma 1 --out adopters.csv")
    add_flag(parser, "seed", SEED, DEFAULT_SEED, default=DEFAULT_SEED)
    add_flag(parser, "engine", ENGINE, "array, where the rule allows")
    parser.add_argument("--out", type=Path, metavar="FILE", help="a new CSV file (default: print)")
    parser.add_json_flag()
    add_model_flags(parser)
    return parser


def adopters(arguments: argparse.Namespace) -> None:
    check_new(arguments.out, "--out")
    keywords = model_keywords(arguments)
    engine = choose_engine(arguments.engine, why_agents(keywords))
    with rule_errors():
        if arguments.engine is None and engine == "array":
            model = quickest_model(rng=arguments.seed, **keywords)
        else:
            model = ENGINES[engine](rng=arguments.seed, **keywords)
            model.run_model()
    table = model.adoption_table()
    if arguments.out:
        with replacing(arguments.out) as file:
            file.write(csv_text(table).encode("utf-8-sig"))  # the mark tells Excel that it is UTF-8
    if arguments.json:
        print_json(
            {
                "seed": model.seed,
                "end_reason": model.end_reason,
                "adopters": table.to_dict("records"),
            }
        )
    elif not arguments.out:
        print_csv(csv_text(table))
    market = f"{len(table):,} agents with {model.market.network.link_count:,} links"
    say(f"Of {market}, {model.curve[-1]:.1%} adopted by tick {len(model.curve) - 1}.")
    if model.parameters.states.declared:
        shares = ", ".join(f"{s} {share:.1%}" for s, share in model.state_shares().iloc[-1].items())
        say(f"Those are first adoptions. When the run ended, at tick {model.tick:,}: {shares}.")
    elif model.end_reason not in (ALL_ADOPTED, STALLED, GAVE_UP):  # giving up has its own warning
        say(str(explain_stall(model)))


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(make_parser(), adopters, argv)


if __name__ == "__main__":
    sys.exit(main())
