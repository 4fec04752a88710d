# This chapter's rows of the scorecard. src/dnlse/scorecard/claims.py explains the fields.
main:
  decay_law:
    says: A plateau $D_\infty$, a power and an exponential describe $D(t)$ at every energy
    printed: a good fit
    measure: $\chi^2$ per degree of freedom, over all energies
    figure: fig-predictive
    rule: general.Law
  d_inf:
    says: A plateau appears at about $e = <E_ERGODIC>$ to $<E_BROKEN>$
    printed: <E_ERGODIC> to <E_BROKEN>
    measure: the onset $e_\mathrm{on}$, with all runs cut at one length
    figure: fig-plateau
    rule: critical_fit.PlateauAppears
    # The margin is the scatter of either measurement among ensembles of the paper's size, twice.
    given: {low: <E_ERGODIC>, high: <E_BROKEN>, margin: 0.1}
  continuous:
    says: The plateau probably rises continuously from zero
    printed: no jump
    measure: the step of the final $D^2$ there, which would be the square of a jump
    figure: fig-paper-4-bottom
    rule: critical_fit.NoJump

supporting:
  k2_negligible:
    says: The exponential term is negligible below $e = <E_ALGEBRAIC>$
    printed: a pure power of $t$ fits
    measure: $\chi^2$ per degree of freedom of a pure power, over those energies
    figure: fig-predictive
    rule: general.Law
  tau_exp:
    says: From $e = <E_ALGEBRAIC>$ to $<E_STAR>$ the decay time $\tau_\mathrm{exp}$ is about <TAU_EXP>
    printed: <TAU_EXP>
    measure: its geometric mean over the long runs there
    figure: fig-predictive
    rule: critical_fit.DecayTime
    given: {value: <TAU_EXP>, rounding: 5000}
  tau_exp_flat:
    says: That time does not grow with $e$
    printed: no significant growth
    measure: the change of $\ln\tau_\mathrm{exp}$ across that window
    figure: fig-predictive
    rule: general.Number
    given: {value: 0, error: 0.7}  # a factor of 2
