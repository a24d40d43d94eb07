"""Figures of runs, and the style that the book's figures share."""

from decon.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, use_style

__all__ = ["BLUE", "GREEN", "GREY", "INK", "ORANGE", "PURPLE", "RED", "SKY", "use_style"]
