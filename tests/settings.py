"""The real settings, in a data directory of the tests' own.

TEST_DATABASE_URL and TEST_REDIS_URL choose PostgreSQL and Redis. The product's own variables are ignored, so
that running the tests can never touch an installation.
"""

import atexit
import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

from django.contrib.auth.hashers import PBKDF2PasswordHasher

_home = tempfile.mkdtemp(prefix="forecastapp-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("FORECASTAPP_")]:
    del os.environ[_name]
os.environ.update(FORECASTAPP_HOME=_home, DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""), REDIS_URL="")
os.environ.pop("EMAIL_URL", None)
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / ".pytest_cache" / "compiled"))
# The tests start the product dozens of times, and each start would compile its modules again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(50_000)  # at the default of 700, imports and migrations keep stopping to look for cycles
# Idle BLAS threads spin, on cores that the other workers need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from forecastapp.config.settings import *  # noqa: E402, F403
from forecastapp.config.settings import DATABASES  # noqa: E402

# On disk, so that the browser tests' server and worker can share it.
_on_sqlite = DATABASES["default"]["ENGINE"].endswith("sqlite3")
DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3" if _on_sqlite else f"test_forecastapp_{os.getpid()}"}
DATABASES["default"]["CONN_MAX_AGE"] = 0


class QuickHasher(PBKDF2PasswordHasher):
    """Quick to make, and still readable by a real server."""

    iterations = 1


PASSWORD_HASHERS = ["tests.settings.QuickHasher"]
