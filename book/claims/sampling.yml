# This chapter's rows of the scorecard. src/dnlse/scorecard/claims.py explains the fields.
supporting:
  acceptance_rule:
    says: The acceptance rule of the main text samples the microcanonical ensemble
    printed: no bias
    measure: its bias in the mean of $\lvert\psi\rvert^4$ on four sites, as printed
    figure: fig-rules
    rule: general.Number
    given: {value: 0, error: 0.02}
  hastings:
    says: Proposals are asymmetric by <HASTINGS_LOW> to <HASTINGS_HIGH> % at a step of <HASTINGS_STEP>
    printed: <HASTINGS_LOW> to <HASTINGS_HIGH> %
    measure: the exact asymmetry, in per cent
    figure: fig-rules
    rule: sampling.Asymmetry
