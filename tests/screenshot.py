"""Photographs pages: `python -m tests.screenshot "gaussian?source=sample:sp500" out.png`."""

import argparse
import os

from tests.browser import Tab, launched_chromium, serving


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", nargs="+", metavar="ADDRESS FILE", help="one pair or more")
    parser.add_argument("--width", type=int, default=1280)
    parser.add_argument("--height", type=int, help="only this much, rather than the whole page")
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--unfold", action="store_true", help="open the folded panels")
    asked = parser.parse_args()
    os.environ["TAILSIGHT_OFFLINE"] = "1"
    from app import create_app

    with serving(create_app().server) as base, launched_chromium() as browser:
        tab = Tab(browser, base, asked.width, asked.height or 800, asked.dark)
        for address, file in zip(asked.pairs[::2], asked.pairs[1::2], strict=True):
            page = tab.open(address).page
            if asked.unfold:
                page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
            tab.drawn()
            page.wait_for_timeout(700)
            page.screenshot(path=file, full_page=asked.height is None)
        print(*tab.problems, sep="\n")


if __name__ == "__main__":
    main()
