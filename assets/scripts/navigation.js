// Keeps the address bar, the history and the links true to the view.
(() => {
  window.tailsight ??= {};
  const { root } = tailsight.dash;
  let firstPage = true;

  tailsight.urlOf = (path, search = tailsight.view.search) => location.origin + root + path + search;

  tailsight.address = (url = location) => ({
    page: url.pathname.slice(root.length),
    search: url.search,
  });

  // Browsers limit how often the history may be written, so this waits for the controls to rest.
  tailsight.remember = () => history.replaceState(null, "", tailsight.urlOf(tailsight.view.page));

  // A widget's note is about the change that it made, and goes with the next one.
  function forgetNotes() {
    for (const { id } of document.querySelectorAll('.said[role="status"]:not(:empty)')) {
      tailsight.dash.set(id, { children: "" });
    }
  }
  addEventListener("popstate", forgetNotes);
  document.addEventListener("click", ({ target }) => target.closest("button, a") && forgetNotes());

  // So that Back returns to the view as it is now.
  tailsight.step = (search) => {
    if (search === tailsight.view.search) return;
    tailsight.remember();
    history.pushState(null, "", tailsight.urlOf(tailsight.view.page, search));
  };

  tailsight.arrived = (title) => {
    document.title = `${title} · Tailsight`;
    for (const link of document.querySelectorAll("nav a")) {
      link.ariaCurrent = link.dataset.page === tailsight.view.page ? "page" : null;
    }
    if (!firstPage) {
      document.getElementById("main").focus({ preventScroll: true });
      scrollTo({ top: 0, behavior: "instant" });
    }
    firstPage = false;
  };

  document.addEventListener("click", (event) => {
    const link = event.target.closest("[data-page], [data-set], [data-fresh]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    document.body.classList.remove("show-menu");
    document.querySelector('[data-action="menu"]').ariaExpanded = false;
    const { page, search } = "fresh" in link.dataset
      ? tailsight.address(link)
      : { page: link.dataset.page ?? tailsight.view.page };
    tailsight.remember();
    history.pushState(null, "", tailsight.urlOf(page, search));
    tailsight.open(page, search);
    if (link.dataset.set) tailsight.change(JSON.parse(link.dataset.set));
  });

  // A link opened in a new tab takes the settings along.
  for (const type of ["pointerover", "focusin"]) {
    document.addEventListener(type, ({ target }) => {
      const link = target.closest?.("a[data-page]");
      if (link) link.href = tailsight.urlOf(link.dataset.page);
    });
  }

  addEventListener("popstate", () => {
    const { page, search } = tailsight.address();
    if (page !== tailsight.view.page || search !== tailsight.view.search) tailsight.open(page, search);
  });
})();
