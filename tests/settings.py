"""The real settings, in a data directory of the tests' own.

TEST_DATABASE_URL and TEST_REDIS_URL choose PostgreSQL and Redis. The product's own variables are ignored, so
that running the tests can never touch an installation.
"""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from django.contrib.auth.hashers import PBKDF2PasswordHasher

_home = tempfile.mkdtemp(prefix="forecastapp-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("FORECASTAPP_")]:
    del os.environ[_name]
os.environ.update(FORECASTAPP_HOME=_home, DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""), REDIS_URL="")
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / ".pytest_cache" / "compiled"))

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
