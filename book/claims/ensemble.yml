# This chapter's rows of the scorecard. src/dnlse/scorecard/claims.py explains the fields.
main:
  figure_3:
    says: Orbits differ more in their KS entropy once breathers form
    printed: a spread that grows with $e$ (its Figure 3)
    measure: $D$ at the highest energy over $D$ at the lowest
    figure: fig-paper-3-top
    rule: general.Above
    given: {level: 1}
  algebraic:
    says: Below $e = <E_ALGEBRAIC>$ that spread, $D$, keeps falling with time
    printed: a negative slope
    measure: the least certain final slope of $\ln D$ against $\ln t$, among those energies
    figure: fig-slopes
    rule: ensemble.KeepsFalling
  scaling_law:
    says: Below $e = <E_ALGEBRAIC>$, $D$ follows the printed law $\exp(c_0 e + b_0)\,t^{Ce - B}$
    printed: a ratio of 1
    measure: that law over our $D$, at the end of its range in $e$ and $t$
    figure: fig-printed-law
    rule: ensemble.Curve
  e_star:
    says: The exponent of the decay extrapolates to zero at $e^* = <E_STAR>$
    printed: <E_STAR>
    measure: $B/C$, fitted over all our energies up to <E_ALGEBRAIC>
    figure: fig-gamma
    rule: ensemble.VanishingExponent

supporting:
  figure_4:
    says: $D$ is exponential in $e$ at fixed $t$
    printed: a good fit (its Figure 4)
    measure: $\chi^2$ per degree of freedom, in the window that fits worst
    figure: fig-paper-4-top
    rule: general.Law
  logarithmic_laws:
    says: The coefficients $b$ and $c$ of that exponential are linear in $\log t$
    printed: a good fit (its Figure 4)
    measure: $\chi^2$ per degree of freedom, in the window that fits worst
    figure: fig-paper-4-top
    rule: general.Law
  gamma:
    says: The exponent $\gamma$ is linear in $e$ up to <E_ALGEBRAIC>
    printed: a good fit
    measure: $\chi^2$ per degree of freedom, in the window that fits worst
    figure: fig-gamma
    rule: general.Law
  c0:
    says: $c_0 = <c0>$
    printed: $<c0>$
    measure: $c_0$, fitted over all our energies up to <E_ALGEBRAIC>
    figure: fig-paper-4-top
    rule: ensemble.Constant
    given: {value: <c0>, rounding: <ROUNDING>}
  b0:
    says: $b_0 = <b0>$
    printed: <b0>
    measure: $b_0$, fitted over all our energies up to <E_ALGEBRAIC>
    figure: fig-paper-4-top
    rule: ensemble.Constant
    given: {value: <b0>, rounding: <ROUNDING>}
  C:
    says: $C = <C>$
    printed: <C>
    measure: $C$, fitted over all our energies up to <E_ALGEBRAIC>
    figure: fig-paper-4-top
    rule: ensemble.Constant
    given: {value: <C>, rounding: <ROUNDING>}
  B:
    says: $B = <B>$
    printed: <B>
    measure: $B$, fitted over all our energies up to <E_ALGEBRAIC>
    figure: fig-paper-4-top
    rule: ensemble.Constant
    given: {value: <B>, rounding: <ROUNDING>}
