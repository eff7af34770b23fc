"""What says where a map is: the water, borders and main places of an OpenStreetMap file."""

from .backdrop import Backdrop, load_backdrop

__all__ = ["Backdrop", "load_backdrop"]
