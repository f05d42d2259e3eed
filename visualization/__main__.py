"""Open the app in a browser: watch a market adopt, take a lesson, or fit your own sales."""

import argparse
import sys

from diffusion_io.command import Parser, run_command
from visualization.server import DEFAULT_PORT, LOOPBACK, serve


def main() -> int:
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
    return run_command(parser, _serve)


def _serve(arguments: argparse.Namespace) -> None:
    serve(host=arguments.host, port=arguments.port, open_browser=not arguments.no_open)


if __name__ == "__main__":
    sys.exit(main())
