"""All the pages, in the groups of the navigation."""

from collections.abc import Mapping, Sequence

from components.bar import BAR
from components.blocks import Notice
from components.controls import Control
from components.page import Page, Panel

_NOT_FOUND = Page(
    path="not-found",
    title="No such page",
    summary="This address leads nowhere. Your settings are kept.",
    icon="question",
    panels=[
        Panel(
            "help", lambda _: [Notice("Choose a page from the menu.")], needs_data=False, bare=True
        )
    ],
)


class Site:
    def __init__(self, groups: Mapping[str, Sequence[Page]]) -> None:
        self.groups = groups
        self.pages = {page.path: page for group in groups.values() for page in group}
        on_pages = [control for page in self.pages.values() for control in page.controls()]
        # A key means the same on every page, since settings follow the user.
        self.controls: dict[str, Control] = {each.key: each for each in [*on_pages, *BAR]}
        self.keys = {key for page in self.pages.values() for key in page.keys}

    def page(self, path: str) -> Page:
        return self.pages.get(path.strip("/"), _NOT_FOUND)

    def control(self, page: Page, key: str) -> Control | None:
        return next((each for each in page.controls() if each.key == key), self.controls.get(key))
