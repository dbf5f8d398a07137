"""The rankings of the CEC competitions."""
