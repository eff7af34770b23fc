"""Road networks: read from a map, a graph or a line layer, and held as arrays."""

from .loading import load_network
from .network import Network

__all__ = ["Network", "load_network"]
