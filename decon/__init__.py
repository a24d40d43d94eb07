"""Decentralized continuification control: a swarm that steers its own density."""
