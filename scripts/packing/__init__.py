"""The parts of `scripts/dist`. They need Python 3.11, pip and cargo, and nothing else."""

from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


class PackingError(Exception):
    """Why nothing was packed, and the remedy."""
