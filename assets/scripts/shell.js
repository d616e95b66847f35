// The buttons of the shell, and its one-line messages.
(() => {
  window.tailsight ??= {};
  const THEME_KEY = "tailsight-theme";
  const TOAST_MS = 7000;
  const page = document.documentElement;
  let toastTimer;

  tailsight.toast = (text) => {
    const toast = document.getElementById("toast");
    toast.textContent = text;
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (toast.textContent = ""), TOAST_MS);
  };

  tailsight.copy = async (text, done) => {
    try {
      await navigator.clipboard.writeText(text);
      tailsight.toast(done);
    } catch {
      // There is no clipboard over plain HTTP, except on localhost.
      prompt("Copy this:", text);
    }
  };

  function setTheme(theme) {
    page.dataset.bsTheme = page.dataset.agThemeMode = theme;
  }

  function storage() {
    try {
      return localStorage;
    } catch {
      return {};
    }
  }

  function toggle(name, button) {
    button.ariaExpanded = document.body.classList.toggle(name);
  }

  tailsight.actions = {
    ...tailsight.actions,
    theme() {
      setTheme(page.dataset.bsTheme === "dark" ? "light" : "dark");
      storage()[THEME_KEY] = page.dataset.bsTheme;
      tailsight.redrawCharts();
    },
    code() {
      const details = document.querySelector('[data-panel="code"] details');
      details.open = true;
      details.querySelector("summary").focus({ preventScroll: true });
      details.scrollIntoView({ block: "center" });
    },
    menu: (button) => toggle("show-menu", button),
    settings: (button) => toggle("show-settings", button),
    "copy-link": () => tailsight.copy(tailsight.urlOf(tailsight.view.page), "Link copied."),
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-action]");
    if (button) tailsight.actions[button.dataset.action](button);
  });

  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || !document.body.classList.contains("show-menu")) return;
    const button = document.querySelector('[data-action="menu"]');
    toggle("show-menu", button);
    button.focus();
  });

  setTheme(storage()[THEME_KEY] ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"));
})();
