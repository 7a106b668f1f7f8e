"""The modules whose `__all__` is public."""

import runpy

from support import ROOT

PUBLIC_MODULES = runpy.run_path(str(ROOT / "docs" / "generate.py"))["PUBLIC_MODULES"]
