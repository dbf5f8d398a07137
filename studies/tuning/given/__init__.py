"""Configurations that a user gives, to start from or to test."""

from .kinds import Initial, given_configurations

__all__ = ["Initial", "given_configurations"]
