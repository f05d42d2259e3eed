"""Open the app in a browser: watch a market adopt, take a lesson, or fit your own sales."""

import argparse
import sys
from collections.abc import Sequence

from diffusion_io.command import Parser, run_command
from visualization.server import DEFAULT_PORT, LOOPBACK, serve


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("visualization", __doc__, "--port 9000 --no-open")
    parser.add_argument(
        "--port",
        type=int,
        default=DEFAULT_PORT,
        help="port to listen on; 0 takes any free one (default: %(default)s)",
    )
    parser.add_argument(
        "--host",
        default=LOOPBACK,
        help="address to listen on; 0.0.0.0 lets in anyone who can reach this machine "
        "(default: %(default)s, this machine only)",
    )
    parser.add_argument("--no-open", action="store_true", help="do not open a browser")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--rule",
        metavar="FILE.py",
        action="append",
        default=[],
        help="offer your own rule, FILE.py or FILE.py:Class, and follow its edits; may be repeated",
    )
    instead.add_argument(
        "--export",
        metavar="FILE.html",
        help="start no server, but write the lessons as one page that needs none",
    )
    return run_command(parser, _act, argv)


def _act(arguments: argparse.Namespace) -> None:
    if arguments.export is None:
        host, port, rules = arguments.host, arguments.port, arguments.rule
        serve(host=host, port=port, open_browser=not arguments.no_open, rules=rules)
        return
    from visualization.lessons.export import export_lessons  # slow to import, and --help is quick

    path = export_lessons(arguments.export)
    print(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB). Open it, or put it on any site.")


if __name__ == "__main__":
    sys.exit(main())
