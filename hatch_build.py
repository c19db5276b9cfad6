"""Asks for Spot's wheel only where it can be installed. No environment marker tells the glibc."""

import sys
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging import tags


class Dependencies(MetadataHookInterface):
    def update(self, metadata):
        fits = self.config["spot-wheel-platform"] in set(tags.platform_tags())
        # Both install a package `spot`, so the wheel would be written over conda's files.
        from_conda = any(Path(sys.prefix).glob("conda-meta/spot-[0-9]*.json"))
        wheel = [self.config["spot-wheel"]] if fits and not from_conda else []
        metadata["dependencies"] = [*self.config["dependencies"], *wheel]
        # From an sdist, Hatchling runs this hook only if a field is dynamic that PKG-INFO lacks.
        metadata["entry-points"] = {}


class Sdist(BuildHookInterface):
    def initialize(self, version, build_data):
        """Tells installers that the dependencies in PKG-INFO are only the builder's."""
        self.metadata.core.dynamic.append("dependencies")
