"""Short runs for the swarm view to show."""

import numpy as np

import decon
from decon.explorers import Choice, Slider, explore, swarm_view


def ring_run(gain=1.0, decentralized=True, t_end=2):
    swarm = decon.Swarm(decon.evenly_spaced(30), kernel=decon.Repulsion(length=np.pi / 4))
    target = decon.VonMises(means=[-np.pi / 2, 1.0], kappa=2)
    estimator = decon.PIConsensus(decon.Proximity(np.pi / 4)) if decentralized else None
    return decon.simulate(swarm, target, decon.Continuification(gain=gain), estimator, t_end=t_end)


def swarm_explorer(**options):
    return explore(
        lambda **setting: swarm_view(ring_run(**setting)),
        gain=Slider([0.5, 1, 2], value=1, label="gain Kp"),
        decentralized=Choice([False, True], value=True, label="estimator"),
        alt="A swarm.",
        **options,
    )
