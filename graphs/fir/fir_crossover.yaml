description: >-
  Splits sound between a woofer and a tweeter, with two FIR filters whose outputs add up to the
  delayed input. Each channel of a stereo file is split by itself. From Tan & Jiang, section 7.4.4.
defaults: {fs: 44100, duration: 0.5}
params:
  cutoff: 1000
  width: 800
  # The halves add up only at equal length. The rule of thumb gives 183 taps at 44100 Hz;
  # 0.02 dB and 50 dB in both take 185.
  taps: 2 * ceil(1.65 * fs / width - 0.500001) + 1
  woofer_gain: 1
  tweeter_gain: 1
checks: {width: width > 0}
inputs:
  x: {default: sweep}
outputs: {woofer: low_level, tweeter: high_level}
show:
  x: {label: Input, spectrum: false, close_up: false}
  woofer: {label: Woofer, spectrum: false, close_up: false}
  tweeter: {label: Tweeter, spectrum: false, close_up: false}
  low_gain:
    {signal: woofer, as: spectrum, against: x, label: woofer, delay: taps // 2 / fs, size: 2048,
     log: true, from: 150, upto: fs / 5, range: 70, marks: {cutoff: cutoff}}
  high_gain:
    {signal: tweeter, as: spectrum, against: x, label: tweeter, delay: taps // 2 / fs, size: 2048,
     over: low_gain}
measures:
  sum_error: max_error(x, low + high, delay=taps // 2)
blocks:
  low:        {type: fir, band: lowpass, taps: taps, cutoff: cutoff, in: x}
  high:       {type: fir, band: highpass, taps: taps, cutoff: cutoff, in: x}
  low_level:  {type: gain, value: woofer_gain, in: low}
  high_level: {type: gain, value: tweeter_gain, in: high}
  sweep:      {type: chirp, start_frequency: 100, end_frequency: fs / 4, duration: 0.5,
               sweep: logarithmic, amplitude: 0.5}
