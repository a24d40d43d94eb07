"""Carrying the estimator's messages over links that move, lag and drop."""

import warnings
from collections import deque

import numpy as np

from decon.checks import Array
from decon.estimators import Estimator
from decon.faults import Faults
from decon.networks import as_network, links_at


class Channel:
    """Turns what every agent sends into what every agent learns: L @ message, if all goes well."""

    def __init__(
        self, estimator: Estimator, positions: Array, faults: Faults, rng: np.random.Generator
    ) -> None:
        self.network = as_network(estimator.network)
        self.links = links_at(self.network, positions)
        self.delay = getattr(estimator, "delay", 0.0)
        self._open = True
        self._own_is_fresh = getattr(estimator, "delayed", "both") == "neighbors"
        self._faults, self._rng = faults, rng
        self._alive: Array | None = None
        self._history: deque[tuple[float, Array]] = deque()
        self._held = np.empty(0)
        if not self.network.moving and (groups := self.links.components()) > 1:
            warnings.warn(
                f"network is disconnected: its {groups} components will each estimate their own "
                "density, not the swarm's. Add links between them, or use more neighbours.",
                stacklevel=4,
            )

    def keep(self, alive: Array) -> None:
        """Cut the links of agents that have failed."""
        self._alive = alive
        self.links = self.links.among(alive)

    def open(self) -> None:
        """Let the next messages through, when they are sent at intervals."""
        self._open = True

    def exchange(self, time: float, positions: Array, message: Array) -> Array:
        """Each agent's disagreement with its neighbours, as of the latest exchange."""
        late = self._late(time, message) if self.delay else message
        if not self._open:
            return self._held
        self._open = not self._faults.message_interval
        if self.network.moving:
            self.links = links_at(self.network, positions)
            if self._alive is not None:
                self.links = self.links.among(self._alive)
        links, weights = self.links, None
        if self._faults.link_loss:
            weights = links.weights * (self._rng.random(len(links.pairs)) >= self._faults.link_loss)
            across, back = links.incidence
            self._held = back @ (weights[:, None] * (across @ late))
        else:
            self._held = links.disagreement(late)
        if self._own_is_fresh and self.delay:
            degrees = links.degrees if weights is None else abs(links.incidence[1]) @ weights
            self._held += degrees[:, None] * (message - late)
        return self._held

    def _late(self, time: float, message: Array) -> Array:
        """The message of one delay ago, interpolated between the steps on either side."""
        history, sent = self._history, time - self.delay
        history.append((time, message.copy()))
        while len(history) > 2 and history[1][0] <= sent:
            history.popleft()
        if sent <= history[0][0]:
            return history[0][1]
        (start, before), (end, after) = history[0], history[1]
        return before + (sent - start) / (end - start) * (after - before)
