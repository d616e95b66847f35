// Puts the server's HTML on the page, without costing the reader their focus or scroll position.
(() => {
  window.tailsight ??= {};
  const FOCUSABLE = "a, button, [tabindex]";
  // Reading a scroll position forces a layout, so it is read only where it may have moved.
  const moved = new WeakSet();

  tailsight.noteScrolling = (element) => moved.add(element);

  tailsight.fill = (element, html) => {
    const focused = [...element.querySelectorAll(FOCUSABLE)].indexOf(document.activeElement);
    const scrolled = moved.has(element)
      ? [...element.querySelectorAll(".scroller")].map((each) => [each.scrollLeft, each.scrollTop])
      : [];
    element.innerHTML = html;
    element.querySelectorAll(FOCUSABLE)[focused]?.focus({ preventScroll: true });
    const scrollers = element.querySelectorAll(".scroller");
    for (const [at, position] of scrolled.entries()) scrollers[at]?.scrollTo(...position);
  };
})();
