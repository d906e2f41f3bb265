"""Where the page's libraries lie: Vue, three.js, ECharts and the Roboto font.

NiceGUI's wheel carries current builds of them all, so pip installs them and the page works
offline. Only those files are used: NiceGUI itself is never imported.
"""

import importlib.util
from pathlib import Path

from ..errors import InputError, missing_extra

# Each folder is served under its name here, and must hold the file that the page asks for.
_FOLDERS = {
    "vue": ("static", "vue.esm-browser.prod.js"),
    "font": ("static", "fonts.css"),
    "three": ("elements/scene/dist", "index.js"),
    "echarts": ("elements/echart/dist", "index.js"),
}


def library_folders() -> dict[str, Path]:
    package = importlib.util.find_spec("nicegui")
    if not (package and package.origin):
        raise missing_extra("nicegui", "dashboard")
    home = Path(package.origin).parent
    for name, (folder, file) in _FOLDERS.items():
        if not (home / folder / file).is_file():
            raise InputError(
                f"This version of nicegui keeps {name} in another place. "
                'Install the right one from the Brachia checkout: pip install ".[dashboard]"'
            )
    return {name: home / folder for name, (folder, _) in _FOLDERS.items()}
