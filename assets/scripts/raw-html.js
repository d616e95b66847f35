// The browser's half of components/framework/raw_html.py.
(() => {
  const FOCUSABLE = "a, button, [tabindex]";

  // New content must not cost the reader their place: focus and scrolling carry over.
  function fill(element, html) {
    const focused = [...element.querySelectorAll(FOCUSABLE)].indexOf(document.activeElement);
    const scrolled = element.dataset.scrolled
      ? [...element.querySelectorAll(".scroller")].map((each) => [each.scrollLeft, each.scrollTop])
      : [];
    element.innerHTML = html;
    element.querySelectorAll(FOCUSABLE)[focused]?.focus({ preventScroll: true });
    const scrollers = element.querySelectorAll(".scroller");
    scrolled.forEach((position, at) => scrollers[at]?.scrollTo(...position));
  }

  function RawHtml({ id, html, css }) {
    const element = React.useRef();
    React.useLayoutEffect(() => fill(element.current, html || ""), [html]);
    return React.createElement("div", {
      ref: element,
      id: typeof id === "string" ? id : undefined,
      className: css,
      // Reading a scroll position forces a layout, so it is read only where it may have moved.
      onScrollCapture: () => (element.current.dataset.scrolled = "yes"),
    });
  }

  (window.tailsight ??= {}).fill = fill;
  window.tailsight_components = { RawHtml };
})();
