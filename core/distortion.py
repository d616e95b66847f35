"""A released path. The distortions live in `core.measures.distortion`."""

from core.measures.distortion import *  # noqa: F403
