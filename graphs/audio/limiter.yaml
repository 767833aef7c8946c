description: >-
  A look-ahead limiter, which lets no sample pass `ceiling`, in dB. The sound is delayed by
  `lookahead` seconds, in which the gain slides down to meet each peak, so nothing is clipped.
  The gain comes back with the time constant `release`. With `link`, the loudest channel sets the
  gain of all, so that the stereo image stays in its place.
defaults: {fs: 48000, duration: 0.15}
params:
  ceiling: -6
  lookahead: 0.005
  release: 0.03
  link: true
  channels: 1
  length: round(lookahead * fs)
checks: {lookahead: 0 <= lookahead <= 0.1, release: release > 0}
controls:
  ceiling: {range: [-30, 0], unit: dB}
  lookahead: {range: [0.001, 0.02], unit: s}
  release: {range: [0.01, 1], scale: log, unit: s}
inputs: {x: {shape: [channels], default: burst}}
outputs: [y]
show:
  x: {label: Input, spectrum: false, close_up: false, guides: {ceiling: 10^(ceiling / 20)}}
  gain: {label: The gain, unit: Gain, spectrum: false, close_up: false}
  y:
    label: "Output, later by the look-ahead"
    spectrum: false
    close_up: false
    same_scale: x
    guides: {ceiling: 10^(ceiling / 20)}
measures: {peak_db: db(peak(y))}
blocks:
  burst: sine(frequency=400, amplitude=1 / (1 + range(channels)) if channels > 1 else 1) * (1 if 0.03 <= t < 0.06 else 0.3)
  size:  largest(abs(x)) if link and channels > 1 else abs(x)
  # This is the share of each sample that has to go.
  cut:   1 - 10^(ceiling / 20) / max(size, 10^(ceiling / 20))
  # A cut is held for as long as the mean below lasts, so it is all there when its sample comes out.
  held:  largest(tapped_delay(cut, taps=length + 1), axis=0)
  eased: {type: envelope_follower, attack: 0, release: release, in: held}
  gain:  1 - mean(tapped_delay(eased, taps=length + 1), axis=0)
  y:     gain * x[n - length]
