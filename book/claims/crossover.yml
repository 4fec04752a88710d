# This chapter's rows of the scorecard. src/dnlse/scorecard/claims.py explains the fields.
main:
  stable_breathers:
    says: Above $e^*$ ergodicity is broken, because stable breathers keep orbits apart
    printed: argued, with no number
    measure: the fraction of orbits whose breather stays in place, in the longest runs above $e^*$
    figure: fig-position
    rule: crossover.BreathersStay
  tau_delta:
    says: The relaxation time diverges at $e^*$, so that above it $D$ stops falling
    printed: a slope of 0
    measure: the slope of $\ln D$ in the longest run above $e^*$, from four times the paper's $\tau_\mathrm{exp}$ on
    figure: fig-longest
    rule: crossover.StopsFalling
  sharp_transition:
    says: Above $e^*$ an orbit keeps its own KS entropy for ever
    printed: a lasting correlation
    measure: the correlation of early and late KS rates, in the longest run above $e^*$
    figure: fig-longest
    rule: crossover.Remembers

ours:
  plateau_falls:
    says: The fitted plateau falls when the same orbits are followed ten times longer
    measure: the mean of $D_\infty$ at $t = 10^6$ minus that at $10^5$, over three energies above $e^*$
    figure: fig-longest
    rule: findings.Effect
    given: {side: below}
  onset_time:
    says: The onset moves to higher energy as the run grows longer
    measure: the onset at the longest time that brackets it, minus that at the paper's longest time
    figure: fig-onset
    rule: findings.Effect
    given: {side: above}
  size_independence:
    says: The onset moves to lower energy as the ring grows
    measure: the onset of the largest ring minus that of the smallest
    figure: fig-onset
    rule: findings.Effect
    given: {side: below}
  forecast:
    says: Extrapolated to a run ten times longer, the decay law overestimates $D$
    measure: the mean of $\ln(\text{forecast} / \text{measured } D)$ over the long runs
    figure: fig-longest
    rule: findings.Effect
    given: {side: above}
