"""Where runs are made."""

from .base import Backend, Where, Workers
from .choosing import backend_of, chosen_backend

__all__ = ["Backend", "Where", "Workers", "backend_of", "chosen_backend"]
