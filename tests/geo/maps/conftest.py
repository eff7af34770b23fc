from tests.geo.server import server

__all__ = ["server"]
