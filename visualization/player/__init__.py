"""The player: plain JavaScript that shows finished runs, in the app and in the exported lessons.

It needs no library and no network, and knows no rule of adoption.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
PARTS = ("dom", "film", "market", "chart", "cards", "player", "bass", "puzzle", "course")

_source = "\n".join((FOLDER / f"{part}.js").read_text(encoding="utf-8") for part in PARTS)
SCRIPT = f"""window.diffusion = (() => {{
"use strict";
{_source}
return {{ Course, Fits, Player }};
}})();"""
STYLE = (FOLDER / "player.css").read_text(encoding="utf-8")
