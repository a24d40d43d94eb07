"""Decentralized continuification control: a swarm that steers its own density."""

from decon import paper
from decon.continuum import ContinuumRun, simulate_continuum
from decon.controllers import Continuification, MomentMatching
from decon.densities import kernel_density
from decon.errors import DivergenceError, Interrupted
from decon.estimators import PIConsensus
from decon.faults import Faults
from decon.geometry import evenly_spaced, wrap
from decon.interactions import Attraction, Morse, Repulsion
from decon.leaders import leader_target, least_leader_mass
from decon.measures import wasserstein
from decon.networks import NearestNeighbors, Proximity
from decon.results import Run
from decon.simulation import simulate
from decon.stability import linearise
from decon.swarm import Followers, Swarm
from decon.sweeps import Sweep, sweep
from decon.targets import Profile, VonMises

__all__ = [
    "Attraction",
    "Continuification",
    "ContinuumRun",
    "DivergenceError",
    "Faults",
    "Followers",
    "Interrupted",
    "MomentMatching",
    "Morse",
    "NearestNeighbors",
    "PIConsensus",
    "Profile",
    "Proximity",
    "Repulsion",
    "Run",
    "Swarm",
    "Sweep",
    "VonMises",
    "evenly_spaced",
    "kernel_density",
    "leader_target",
    "least_leader_mass",
    "linearise",
    "paper",
    "simulate",
    "simulate_continuum",
    "sweep",
    "wasserstein",
    "wrap",
]
