"""The version, which the build fills in. In a checkout it is read from meson.build."""

import re
from pathlib import Path

VERSION = "@VERSION@"
if VERSION.startswith("@"):
    project = (Path(__file__).resolve().parents[3] / "meson.build").read_text()
    VERSION = re.findall(r"\bversion: '(.*?)'", project)[0]
