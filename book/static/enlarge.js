// A figure is a link to its SVG, which a phone would show no larger than the page does. There a tap
// enlarges the figure in place, so that it can be scrolled sideways, and another tap undoes that.

addEventListener("click", (event) => {
  const link = event.target.closest("a.figure-picture");
  if (link && matchMedia("(max-width: 600px)").matches) {
    event.preventDefault();
    link.classList.toggle("enlarged");
  }
});
