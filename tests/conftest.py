import os
from pathlib import Path

from hypothesis import settings

pytest_plugins = ["support.skips"]

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Compiled steps and tables stay out of the developer's own cache.
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).parents[1] / ".pytest_cache" / "user")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
