"""The Solara app. Start it with `python -m visualization`.

Importing this package does not import Solara. The app itself is `visualization.app`.
"""

from visualization.server import serve

__all__ = ["serve"]
