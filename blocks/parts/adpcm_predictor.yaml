description: >-
  The predictor of floating-point ADPCM: two poles and six zeros, adapted by signs. It gives the
  estimate se and the reconstruction r. td marks a tone, and tr its end, which clears the weights.
inputs: [dq, yl]
outputs: {se: se, r: r, td: tone.td, tr: tone.tr}
blocks:
  zeros: six_zeros(dq, tone.tr)
  p: dq + zeros
  weights: {type: pole_weights, in: [p, tone.tr]}
  r: dq + se
  r1: r[n-1]
  r2: r1[n-1]
  pole1: r1 * weights.a1
  pole2: r2 * weights.a2
  se: pole1 + pole2 + zeros
  tone: {type: tone_detector, in: [dq, yl, weights.next_a2]}
graphs:
  six_zeros:
    inputs: [dq, tr]
    outputs: {sez: sez}
    blocks:
      line: tapped_delay(dq, taps=6, first=1)
      sez: dot(b, line, summation='chain')
      sign: sign(dq)
      signs: sign(line, zero=1)
      agreement: sign * signs
      push: 1/128 * agreement
      leak: 255/256 * b
      sum: push + leak
      zero: 0
      next: zero if tr else sum
      b: next[n-1]
  first_weight:
    inputs: [agreement, a1, a2]
    outputs: {y: limited}
    blocks:
      push: 3/256 * agreement
      leak: 255/256 * a1
      sum: push + leak
      edge: 15/16
      high: edge - a2
      low: -high
      capped: min(sum, high)
      limited: max(capped, low)
  second_weight:
    inputs: [agreement1, agreement2, a1, a2]
    outputs: {y: limited}
    blocks:
      steep: 4 * a1
      f: clip(steep, -2, 2)
      coupling: f * agreement1
      gradient: agreement2 - coupling
      push: 1/128 * gradient
      leak: 127/128 * a2
      sum: push + leak
      limited: clip(sum, -0.75, 0.75)
  pole_weights:
    inputs: [p, tr]
    outputs: {a1: a1, a2: a2, next_a2: next_a2}
    blocks:
      sign: sign(p)
      polarity: sign(p, zero=1)
      sign1: delay(polarity, initial=1)
      sign2: delay(sign1, initial=1)
      agreement1: sign * sign1
      agreement2: sign * sign2
      new_a2: second_weight(agreement1, agreement2, a1, a2)
      new_a1: first_weight(agreement1, a1, new_a2)
      zero: 0
      next_a1: zero if tr else new_a1
      next_a2: zero if tr else new_a2
      a1: next_a1[n-1]
      a2: next_a2[n-1]
  tone_detector:
    inputs: [dq, yl, a2]
    outputs: {td: td, tr: tr}
    blocks:
      td: a2 < -0.71875
      was_tone: td[n-1]
      size: abs(dq)
      natural: ln(2) * yl
      scale: exp(natural)
      limit: 24 * scale
      jump: size > limit
      tr: was_tone & jump
