"""The two ways in which a run can end early. Neither loses what was computed."""

from typing import Any


class DivergenceError(RuntimeError):
    """A run blew up. The message says when; the attribute ``run`` holds the part before."""

    run: Any

    @classmethod
    def at(cls, time: float, cause: str) -> "DivergenceError":
        return cls(
            f"The run diverged at t={time:.4g}: {cause}. This error's .run holds the part before."
        )


class Interrupted(KeyboardInterrupt):
    """A run was interrupted. The attribute ``run`` holds the part already computed."""

    run: Any
