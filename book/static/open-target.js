// Unfolds what a link leads to: a card of the scorecard, or a folded figure.

function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const fold = target?.closest("details");
  if (fold && !fold.open) {
    fold.open = true;
    target.scrollIntoView();
  }
}

addEventListener("DOMContentLoaded", openTarget);
addEventListener("hashchange", openTarget);
