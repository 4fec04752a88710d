# This chapter's rows of the scorecard. src/dnlse/scorecard/claims.py explains the fields.
supporting:
  mechanism:
    says: The lasting spread of the KS entropy comes from breathers
    printed: argued, with no number
    measure: the fraction of its variance that their height and number explain, at the highest energy
    figure: fig-mechanism
    rule: general.Above
    given: {level: 0.5}

ours:
  mobility:
    says: The mobility of the tallest breather falls exponentially with its height
    measure: the fall of $\ln M$ for each unit of height over the density of the background
    figure: fig-mobility
    rule: findings.Effect
    given: {side: above}
  walk_times:
    says: The breather's random walk approximates the relaxation times
    measure: the root mean square factor between theory and measurement, over the resolved times
    figure: fig-times
    rule: findings.Measurement
  position_times:
    says: The walk approximates the times in which the breather forgets its place
    measure: the root mean square factor between theory and measurement, on 36 to 400 sites
    figure: fig-times
    rule: findings.Measurement
  walk_forecast:
    says: From the first tenth of a run, the walk forecasts the final $D$
    measure: the root mean square of $\ln(\text{forecast} / \text{measured } D)$, in per cent
    figure: fig-forecast
    rule: findings.Measurement
  blind_spot:
    says: The KS entropy is blind to the tallest breather at one energy
    measure: the energy at which its response to the height changes sign
    figure: fig-mechanism
    rule: findings.Measurement
  observable:
    says: Where the KS entropy already forgets, the breather's height still remembers
    measure: the final slope of the height's spread minus that of $D$, in the ensemble next to the blind spot
    figure: fig-mechanism
    rule: findings.Effect
    given: {side: above}
  predicted_size:
    says: An earlier law of ours predicts the onset on 400 sites
    measure: the registered prediction
    figure: fig-forecast
    rule: findings.PredictedOnset
  predicted_time:
    says: That earlier law predicts the final slope of $\ln D$ at $e = 3.5$ and $t = 10^6$
    measure: the registered prediction
    figure: fig-forecast
    rule: findings.Prediction
  walk_long_spread:
    says: The walk predicts $D$ on 100 sites at $e = 3.25$ and $t = 10^6$
    measure: the registered prediction
    figure: fig-forecast
    rule: findings.Prediction
  walk_long_slope:
    says: The walk predicts the final slope of $\ln D$ in that long run
    measure: the registered prediction
    figure: fig-forecast
    rule: findings.Prediction
  walk_large_spread:
    says: The walk predicts $D$ on 160 sites at $e = 2.6$ and $t = 50000$
    measure: the registered prediction
    figure: fig-forecast
    rule: findings.Prediction
  walk_large_slope:
    says: The walk predicts the final slope of $\ln D$ on that ring
    measure: the registered prediction
    figure: fig-forecast
    rule: findings.Prediction
  position_small:
    says: The walk predicts the position time on 36 sites at $e = 3.75$
    measure: the registered prediction
    figure: fig-times
    rule: findings.Prediction
  position_large:
    says: The walk predicts the position time on 300 sites at $e = 2.25$
    measure: the registered prediction
    figure: fig-times
    rule: findings.Prediction
  longest_spread_3:
    says: The walk predicts $D$ at the end of the longest run at $e = 3$
    measure: the registered prediction
    figure: fig-longest
    rule: findings.Prediction
  longest_spread_3_25:
    says: The walk predicts $D$ at the end of the longest run at $e = 3.25$
    measure: the registered prediction
    figure: fig-longest
    rule: findings.Prediction
  longest_spread_3_5:
    says: The walk predicts $D$ at the end of the longest run at $e = 3.5$
    measure: the registered prediction
    figure: fig-longest
    rule: findings.Prediction
