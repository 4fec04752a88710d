// For the PDF alone: typeset the equations, and shrink whatever is wider than the paper.

function shrinkToFit(element, room) {
  const needed = Math.max(element.scrollWidth, element.getBoundingClientRect().width);
  if (needed > room + 1) element.style.zoom = room / needed;
}

function fitToPaper() {
  for (const formula of document.querySelectorAll("div.math mjx-math")) {
    shrinkToFit(formula, formula.closest("mjx-container").clientWidth);
  }
  for (const table of document.querySelectorAll("table")) {
    shrinkToFit(table, table.parentElement.clientWidth);
  }
}

window.MathJax = {
  // Sphinx marks its equations with the class "math". Hidden copies for screen readers would be
  // printed as stray text.
  options: {
    processHtmlClass: "math",
    enableMenu: false,
    enableAssistiveMml: false,
  },
  startup: {
    async pageReady() {
      await MathJax.startup.defaultPageReady();
      document.body.getBoundingClientRect(); // lays the page out, which starts to load the fonts
      await document.fonts.ready;
      fitToPaper();
      document.title = document.querySelector("header .title").textContent; // pdf.py looks for it
    },
  },
};
