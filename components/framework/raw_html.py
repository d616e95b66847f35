"""A Dash component that shows HTML made by `components.framework.markup`.

A table as one string costs a fraction of the same table as hundreds of Dash components.
"""

from typing import Any, ClassVar

from dash.development.base_component import Component
from markupsafe import Markup


class RawHtml(Component):
    """Its other half is in assets/scripts/raw-html.js."""

    _namespace = "tailsight_components"
    _type = "RawHtml"
    _children_props: ClassVar[list[str]] = []  # type: ignore[misc]

    def __init__(
        self, id: str | dict[str, Any], html: Markup | None = None, css: str = "raw"
    ) -> None:
        self._prop_names = self.available_properties = ["id", "html", "css"]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(id=id, html=html or "", css=css)  # type: ignore[no-untyped-call]
