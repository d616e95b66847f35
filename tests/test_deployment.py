"""The deployment's files agree with each other."""

import re

from tests.reference import ROOT


def test_compose_passes_on_every_setting_that_the_image_does_not_fix():
    documented, compose, image = (
        set(re.findall(pattern, (ROOT / name).read_text("utf-8")))
        for name, pattern in (
            ("docs/deployment.md", r"`(TAILSIGHT_\w+|HTTPS_PROXY|CURL_\w+)`(?: \||,)"),
            ("compose.yaml", r"\b(TAILSIGHT_\w+|HTTPS_PROXY|CURL_\w+):"),
            ("Dockerfile", r"(TAILSIGHT_\w+)="),
        )
    )
    assert documented == compose | image
