"""What only the notebooks need: presets, plans, records and figures."""

from .records import read_results

__all__ = ["read_results"]
