"""The web server: local, offline and silent."""

import contextlib
import errno
import os
import socket
import threading
import warnings
import webbrowser
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8765
# The system's own words differ, and Windows has none.
REASONS = {
    errno.EADDRINUSE: "it is already in use",
    errno.EADDRNOTAVAIL: "that is no address of this machine",
    errno.EACCES: "permission denied",
}


def serve(
    *,
    host: str = LOOPBACK,
    port: int = DEFAULT_PORT,
    open_browser: bool = True,
    rules: Sequence[str | os.PathLike] = (),
) -> None:
    """Run the app until interrupted.

    Args:
        rules: your own rules to offer, each as FILE.py or FILE.py:Class.

    Raises:
        ValueError: if it cannot listen on that host and port, or a rule's file is missing.
    """
    from visualization.state.rule_menu import offer_rule

    names = [offer_rule(os.fspath(rule)) for rule in rules]
    listener = _listen(host, port)
    os.environ["SOLARA_APP"] = "visualization.app"
    os.environ["SOLARA_ASSETS_PROXY"] = "true"  # inside VS Code, Solara would turn to a CDN
    import uvicorn

    name = f"[{host}]" if ":" in host else host
    url = f"http://{name}:{listener.getsockname()[1]}"
    url += f"/?rule={quote(names[0], safe=':')}" if names else ""
    print(f"The app is at {url}. Press Ctrl+C to stop it.", flush=True)
    if open_browser:
        # The socket already listens, so the browser waits for the server. A text browser blocks.
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    with listener, contextlib.suppress(KeyboardInterrupt):
        config = uvicorn.Config(_application(), log_level="warning", timeout_graceful_shutdown=2)
        uvicorn.Server(config).run([listener])


def configure_solara() -> None:
    """Settings that must hold however the app is started, `solara run` included."""
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    # Development mode loads a page from solara.dev and shows tracebacks to visitors.
    settings.main.mode = "production"
    settings.theme.title = "Diffusion of innovations"
    settings.theme.loader = "plain"
    settings.theme.show_banner = False
    warnings.filterwarnings("ignore", "Cookies with samesite")  # only matters in an <iframe>
    # A page that vanishes without saying goodbye would keep its runs for a day.
    settings.kernel.cull_timeout = os.environ.get("SOLARA_KERNEL_CULL_TIMEOUT", "60s")


def _application() -> Any:
    from solara.server.starlette import app
    from starlette.middleware.gzip import GZipMiddleware

    # Solara packs 4 MB of scripts anew for each visitor, by default at gzip's slowest.
    for layer in app.user_middleware:
        if layer.cls is GZipMiddleware:
            layer.kwargs["compresslevel"] = 1
    return app


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise ValueError(f"The port must be from 0 to 65535, not {port}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        is_unknown = isinstance(error, socket.gaierror) or (error.errno or 0) <= 0
        reason = "unknown host" if is_unknown else REASONS.get(error.errno or 0, error.strerror)
        raise ValueError(
            f"Cannot listen on {host}, port {port}: {reason}. Choose another --port or --host."
        ) from None
    # An answer is a few small messages, which must not wait to be sent together.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
