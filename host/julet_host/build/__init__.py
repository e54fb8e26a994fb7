"""Makes an application's image from its sources."""

from julet_host.build.image import BuiltImage, build_image
from julet_host.build.options import BuildOptions

__all__ = ["BuildOptions", "BuiltImage", "build_image"]
