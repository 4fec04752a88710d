# This chapter's rows of the scorecard. src/dnlse/scorecard/claims.py explains the fields.
main:
  stable_breathers:
    says: Above $e^*$ ergodicity is broken, because stable breathers keep orbits apart
    printed: argued, with no number
    measure: the fraction of orbits whose breather is not seen to wander all round the ring, in the longest runs above $e^*$
    figure: fig-position
    rule: crossover.BreathersStay
  tau_delta:
    says: The relaxation time diverges at $e^*$, so that above it $D$ stops falling
    printed: a slope of 0
    measure: the final slope of $\ln D$ in the longest run at $e = 3.5$
    figure: fig-longest
    rule: crossover.StopsFalling
  sharp_transition:
    says: Above $e^*$ an orbit keeps its own KS entropy for ever
    printed: a lasting correlation
    measure: the correlation of early and late KS rates, in the longest run at $e = 3.5$
    figure: fig-longest
    rule: crossover.Remembers
