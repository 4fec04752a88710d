// Unfolds the card of the scorecard that a link leads to.

function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

addEventListener("DOMContentLoaded", openTarget);
addEventListener("hashchange", openTarget);
