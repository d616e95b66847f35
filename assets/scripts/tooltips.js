// One tooltip for everything that has a data-tip, by pointer or by keyboard.
(() => {
  const GAP = 8;
  const tip = Object.assign(document.createElement("div"), { id: "tip", role: "tooltip", hidden: true });
  document.body.append(tip);
  let owner;

  function hide() {
    owner?.removeAttribute("aria-describedby");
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

  document.addEventListener("pointerover", show);
  document.addEventListener("focusin", show);
  document.addEventListener("scroll", hide, true);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && hide());
})();
