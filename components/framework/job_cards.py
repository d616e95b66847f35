"""The cards that say what a page is waiting for. assets/scripts/jobs.js fills and shows them."""

from typing import Any

from dash import html

from components.framework.dash_adapter import Component


def _button(name: str, label: str) -> Component:
    marker: dict[str, Any] = {"data-action": f"{name}-job"}
    return html.Button(label, id=f"job-{name}", type="button", className="tool", **marker)


def waiting_cards() -> Component:
    compiling: list[Component | str] = [
        html.Strong("Compiling the models for this computer"),
        "This happens once, and takes a minute or two. Until then, figures may be slow to appear.",
    ]
    named: dict[str, Any] = {"aria-labelledby": "job-text"}
    job = [
        html.Span(id="job-text", role="status"),
        html.Progress(id="job-bar", max="1", **named),
        html.Span(id="job-percent"),
        _button("cancel", "Cancel"),
        _button("retry", "Try again"),
    ]
    cards = [html.Div(compiling, id="compiling", role="status"), html.Div(job, id="job-card")]
    name: dict[str, Any] = {"aria-label": "Work in progress"}
    return html.Aside(cards, className="waits", **name)
