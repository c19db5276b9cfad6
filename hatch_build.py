"""Asks for Spot's wheel only where it can be installed. No environment marker tells the glibc."""

import sys
from pathlib import Path

from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging import tags


class Dependencies(MetadataHookInterface):
    def update(self, metadata):
        fits = self.config["spot-wheel-platform"] in set(tags.platform_tags())
        # Both install a package `spot`, so the wheel would be written over conda's files.
        from_conda = any(Path(sys.prefix).glob("conda-meta/spot-[0-9]*.json"))
        wheel = [self.config["spot-wheel"]] if fits and not from_conda else []
        metadata["dependencies"] = [*self.config["dependencies"], *wheel]
