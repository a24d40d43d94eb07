"""The experiments of Di Lorenzo, Maffettone and di Bernardo, arXiv:2503.14119."""

from decon.paper.trials import neighbors, proximity, regulation, tracking

__all__ = ["neighbors", "proximity", "regulation", "tracking"]
