description: >
  A telephone line with an echo canceller at each end; the talkers are x_a and x_b.
  At each end the hybrid leaks what is received into what is sent, and an adaptive filter learns
  that leak. e_a and e_b are what the ends send. By default B sends white noise and A is silent.
defaults: {fs: 8000, samples: 2400}
params:
  algorithm: lms
  taps: 32
  mu: 0.005
  forgetting: 0.999
  leak: concat(zeros(20), [0.5, -0.3, 0.1])
  line_delay: 400
inputs:
  x_a: {default: silence}
  x_b: {default: noise}
outputs: {e_a: end_a.e, e_b: end_b.e, w_a: end_a.w}
show:
  x_a: {plot: false}
  x_b: {plot: false}
  e_b: {plot: false}
  end_a.echo: {label: echo at A, spectrum: false, close_up: false}
  sent: {signal: e_a, label: what A sends, over: end_a.echo}
  e_a: {as: learning_curve, label: The level of what A sends}
  w_a: {as: frames, label: "A's weights, which learn the leak", unit: Weight, axis: Tap}
  learned:
    {signal: w_a, as: last, label: "The weights at the end: the leak's impulse response",
     unit: Weight, axis: Tap}
measures:
  echo_fall_db: db(rms('end_a.echo', len(e_a) // 2) / rms(e_a - x_a, len(e_a) // 2))
blocks:
  silence: {type: constant, value: 0}
  noise: {type: noise}
  line_to_a: {type: delay, length: line_delay, in: end_b.e}
  line_to_b: {type: delay, length: line_delay, in: end_a.e}
  end_a:
    {type: line_end, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting, leak: leak,
     in: {talker: x_a, received: line_to_a}}
  end_b:
    {type: line_end, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting, leak: leak,
     in: {talker: x_b, received: line_to_b}}
graphs:
  line_end:
    params: {algorithm: lms, taps: 32, mu: 0.005, forgetting: 0.999, leak: [0.5]}
    inputs: [talker, received]
    outputs: {e: canceller.e, w: canceller.w, echo: hybrid}
    blocks:
      hybrid: {type: filter, b: leak, in: received}
      d: {type: add, in: [talker, hybrid]}
      canceller:
        {type: adaptive_filter, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
         in: {x: received, d: d}}
