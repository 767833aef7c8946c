description: >-
  Finds the best (Wiener) weights of a filter by walking down its error surface, one step a sample.
  The surface is J = sigma2 - 2 w.P + w.R.w. Sample k of w and of J holds them after k steps. It
  converges for mu below 1 / the largest eigenvalue of R.
defaults: {samples: 50}
params:
  sigma2: 4
  P: [0.5, -0.5]
  R: [[1, 0.5], [0.5, 1]]
  initial: [0, -3]
  mu: 0.2
checks: {mu: mu >= 0, initial: len(initial) == len(P)}
outputs: {w: w, J: J}
show:
  w: {as: frames, label: The weights w, unit: Weight, axis: Weight}
  J: {label: The mean square error, unit: J}
  descent:
    plot: len(P) == 2
    signal: w
    as: path
    label: The path on the contours of J
    contours: >-
      sigma2 - 2 * (P[0] * x + P[1] * y) + R[0][0] * x^2 + (R[0][1] + R[1][0]) * x * y + R[1][1] * y^2
measures:
  final_w: last(w)
  final_J: last(J)
blocks:
  w: {type: delay, initial: [initial], in: next}
  R: {type: constant, value: R}
  P: {type: constant, value: P}
  Rw: {type: matmul, in: [R, w]}
  half_gradient: {type: add, in: [Rw, -P]}
  step: {type: gain, value: -2 * mu, in: half_gradient}
  next: {type: add, in: [w, step]}
  inner: {type: add, in: [half_gradient, -P]}
  excess: {type: dot, in: [w, inner]}
  sigma2: {type: constant, value: sigma2}
  J: {type: add, in: [sigma2, excess]}
