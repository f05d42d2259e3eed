"""The player: plain JavaScript that shows finished runs, in the app and in the exported lessons.

It needs no library and no network.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
PARTS = "dom film zoom market chart curves cards player bass puzzle alone course"

_source = "\n".join((FOLDER / f"{part}.js").read_text(encoding="utf-8") for part in PARTS.split())
SCRIPT = f"""window.diffusion = (() => {{
"use strict";
{_source}
return {{ Course, Film, Fits, Player, cardAlone }};
}})();"""
STYLE = (FOLDER / "player.css").read_text(encoding="utf-8")
