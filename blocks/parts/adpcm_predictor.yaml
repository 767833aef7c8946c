description: >-
  The predictor of floating-point ADPCM: two poles and six zeros, adapted by signs. It gives the
  estimate se and the reconstruction r. td marks a tone, and tr its end, which clears the weights.
inputs: [dq, yl]
outputs: {se: se, r: r, td: tone.td, tr: tone.tr}
blocks:
  zeros: {type: six_zeros, in: [dq, tone.tr]}
  p: {type: add, in: [dq, zeros]}
  weights: {type: pole_weights, in: [p, tone.tr]}
  r: {type: add, in: [dq, se]}
  r1: {type: delay, in: r}
  r2: {type: delay, in: r1}
  pole1: {type: multiply, in: [r1, weights.a1]}
  pole2: {type: multiply, in: [r2, weights.a2]}
  se: {type: add, in: [pole1, pole2, zeros]}
  tone: {type: tone_detector, in: [dq, yl, weights.next_a2]}
graphs:
  six_zeros:
    inputs: [dq, tr]
    outputs: {sez: sez}
    blocks:
      line: {type: tapped_delay, taps: 6, first: 1, in: dq}
      sez: {type: dot, summation: chain, in: [b, line]}
      sign: {type: sign, in: dq}
      signs: {type: sign, zero: 1, in: line}
      agreement: {type: multiply, in: [sign, signs]}
      push: {type: gain, value: 1/128, in: agreement}
      leak: {type: gain, value: 255/256, in: b}
      sum: {type: add, in: [push, leak]}
      zero: {type: constant, value: 0}
      next: {type: select, in: [tr, zero, sum]}
      b: {type: delay, in: next}
  first_weight:
    inputs: [agreement, a1, a2]
    outputs: {y: limited}
    blocks:
      push: {type: gain, value: 3/256, in: agreement}
      leak: {type: gain, value: 255/256, in: a1}
      sum: {type: add, in: [push, leak]}
      edge: {type: constant, value: 15/16}
      high: {type: add, in: [edge, -a2]}
      low: {type: gain, value: -1, in: high}
      capped: {type: min, in: [sum, high]}
      limited: {type: max, in: [capped, low]}
  second_weight:
    inputs: [agreement1, agreement2, a1, a2]
    outputs: {y: limited}
    blocks:
      steep: {type: gain, value: 4, in: a1}
      f: {type: clip, low: -2, high: 2, in: steep}
      coupling: {type: multiply, in: [f, agreement1]}
      gradient: {type: add, in: [agreement2, -coupling]}
      push: {type: gain, value: 1/128, in: gradient}
      leak: {type: gain, value: 127/128, in: a2}
      sum: {type: add, in: [push, leak]}
      limited: {type: clip, low: -0.75, high: 0.75, in: sum}
  pole_weights:
    inputs: [p, tr]
    outputs: {a1: a1, a2: a2, next_a2: next_a2}
    blocks:
      sign: {type: sign, in: p}
      polarity: {type: sign, zero: 1, in: p}
      sign1: {type: delay, initial: 1, in: polarity}
      sign2: {type: delay, initial: 1, in: sign1}
      agreement1: {type: multiply, in: [sign, sign1]}
      agreement2: {type: multiply, in: [sign, sign2]}
      new_a2: {type: second_weight, in: [agreement1, agreement2, a1, a2]}
      new_a1: {type: first_weight, in: [agreement1, a1, new_a2]}
      zero: {type: constant, value: 0}
      next_a1: {type: select, in: [tr, zero, new_a1]}
      next_a2: {type: select, in: [tr, zero, new_a2]}
      a1: {type: delay, in: next_a1}
      a2: {type: delay, in: next_a2}
  tone_detector:
    inputs: [dq, yl, a2]
    outputs: {td: td, tr: tr}
    blocks:
      td: {type: compare, test: "<", threshold: -0.71875, in: a2}
      was_tone: {type: delay, in: td}
      size: {type: abs, in: dq}
      natural: {type: gain, value: ln(2), in: yl}
      scale: {type: exp, in: natural}
      limit: {type: gain, value: 24, in: scale}
      jump: {type: compare, test: ">", in: [size, limit]}
      tr: {type: and, in: [was_tone, jump]}
