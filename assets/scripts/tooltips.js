// One tooltip for everything that has a data-tip, by pointer or by keyboard.
(() => {
  const GAP = 8;
  const tip = Object.assign(document.createElement("div"), { id: "tip", role: "tooltip", hidden: true });
  document.body.append(tip);
  let owner;

  function hide() {
    owner?.removeAttribute("aria-describedby");
    owner = null;
    tip.hidden = true;
  }

  function show({ target }) {
    hide();
    owner = target.closest?.("[data-tip]");
    if (!owner) return;
    owner.setAttribute("aria-describedby", tip.id);
    Object.assign(tip, { textContent: owner.dataset.tip, hidden: false });
    const { left, top, bottom } = owner.getBoundingClientRect();
    const furthest = document.documentElement.clientWidth - tip.offsetWidth - GAP;
    const fitsAbove = top > tip.offsetHeight + 2 * GAP;
    tip.style.left = `${Math.max(GAP, Math.min(left, furthest))}px`;
    tip.style.top = `${fitsAbove ? top - tip.offsetHeight - GAP : bottom + GAP}px`;
  }

  // Tab scrolls a term into sight, and its tooltip must come along.
  const follow = () => (owner?.matches(":focus-visible") ? show({ target: owner }) : hide());

  // A table may hold hundreds of tooltips, so Tab stops at it once, and the arrows move within.
  function step(event) {
    const { target, key } = event;
    const table = target.closest?.(".scroller");
    const way = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[key];
    if (!table || !way || event.altKey) return;
    const column = (element) => element.closest("td, th")?.cellIndex;
    const vertical = key === "ArrowUp" || key === "ArrowDown";
    const stops = [...table.querySelectorAll("[data-tip], a, button")]
      .filter((each) => !vertical || target === table || column(each) === column(target));
    const next = stops[stops.indexOf(target) + way];
    if (!next) return;
    event.preventDefault();
    next.focus();
  }

  document.addEventListener("pointerover", show);
  document.addEventListener("focusin", show);
  document.addEventListener("scroll", follow, true);
  document.addEventListener("keydown", (event) => (event.key === "Escape" ? hide() : step(event)));
})();
