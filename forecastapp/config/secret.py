"""The secret key, made on first use and kept in the data directory."""

import secrets
from pathlib import Path
from tempfile import NamedTemporaryFile


def stored_secret_key(home: Path) -> str:
    path = home / "secret-key"
    if not path.exists():
        # Written aside and renamed, so that no process ever reads half a key.
        with NamedTemporaryFile("w", dir=home, delete=False) as draft:
            draft.write(secrets.token_urlsafe(50))
        Path(draft.name).replace(path)
    return path.read_text().strip()
