// Shrinks an equation or an inline formula that is a little too wide for the screen.
(() => {
  const SMALLEST_ZOOM = 0.7; // a smaller equation would be hard to read, so from here on it scrolls

  function fitEquations() {
    const formulas = document.querySelectorAll(".math mjx-math");
    for (const formula of formulas) formula.style.zoom = "";
    for (const formula of formulas) {
      const frame = formula.closest("div.math mjx-container, p, li, td, summary, div");
      const room = frame.clientWidth - 2; // spare some for rounding
      const needed = formula.getBoundingClientRect().width;
      const zoom = room > 0 ? room / needed : 1; // a folded formula has no room yet
      if (zoom < 1) formula.style.zoom = Math.max(SMALLEST_ZOOM, zoom);
      // Whatever can scroll is a tab stop, so only what must scroll is allowed to.
      formula.closest(".math").classList.toggle("too-wide", zoom < SMALLEST_ZOOM);
    }
  }

  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    fitEquations();
    addEventListener("resize", fitEquations);
    addEventListener("toggle", fitEquations, { capture: true }); // a folded part has been opened
  });
})();
