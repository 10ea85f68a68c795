"""The model field that holds numbers."""

import io
from typing import Any

import numpy as np
from django.db import models


def unpack(packed: bytes) -> np.ndarray:
    return np.load(io.BytesIO(packed), allow_pickle=False)


class ArrayField(models.Field):
    """A NumPy array, packed in the self-describing .npy format."""

    def get_internal_type(self) -> str:
        return "BinaryField"

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> np.ndarray | None:
        return None if value is None else unpack(value)

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        if value is None:
            return None
        packed = io.BytesIO()
        np.save(packed, value, allow_pickle=False)
        return connection.Database.Binary(packed.getvalue())
