description: >-
  Finds the beats in an electrocardiogram, and their rate. By default it takes any unit and either
  sign, and weighs each peak against the noise and the beats around it, for which it looks 2.5 s
  ahead. Without look_ahead it takes mV, and follows the height of the last beats. With threshold
  0.5 it is the detector of Tan & Jiang, section 8.9, for a signal in mV.
defaults: {fs: 600, duration: 10}
params:
  mains: 60
  threshold: 0        # in the input's unit; 0 adapts
  band: "[0.25, 40] if threshold else [8, 22]"
  floor: 0 if look_ahead else 0.08  # the least that a beat reaches in the band, in the input's unit
  refractory: 0.22    # the shortest time from beat to beat, in seconds
  memory: 8           # about how many intervals bpm averages; inf takes them all
  look_ahead: threshold == 0        # false answers at once, and makes more errors
checks:
  threshold: threshold >= 0
  refractory: refractory >= 0
  memory: memory >= 1
  look_ahead: not (look_ahead and threshold)
inputs:
  ecg: {default: electrode}
outputs: {beat: trigger, bpm: rate}
show:
  ecg: {label: The electrocardiogram, spectrum: false, close_up: false}
  clean: {label: without hum, spectrum: false, close_up: false}
  beat: {over: clean, style: events}
  bpm: {label: Heart rate, unit: Beats a minute, spectrum: false, close_up: false}
measures:
  beats: count(beat)
  mean_bpm: 60 * count(beat) / duration(beat)
  last_bpm: last(bpm)
blocks:
  levelled:  {type: from_first_sample, in: ecg}
  clean:     {type: harmonic_notches, frequency: mains, in: levelled}
  qrs:       {type: iir, band: bandpass, method: chebyshev1, ripple: 0.5, order: 2, cutoff: band,
              in: clean}
  mirrored:  {type: gain, value: 1 if threshold else -1, in: qrs}
  size:      {type: max, in: [qrs, mirrored]}
  # The slope stresses what hum is left, so the other of the world's two mains is taken out as well.
  quiet:     harmonic_notches(qrs, frequency=60 if mains == 50 else 50, harmonics=1)
               if look_ahead else qrs
  # The bandpass delays the middle of its band by 0.3 / width seconds.
  height:    qrs_envelope(quiet, has_ended(ecg), lag=0.3 / (band[1] - band[0]))
               if look_ahead else size
  peaks:     tallest_peaks(height, reach=refractory) * is_near(size >= floor)
               if look_ahead else height
  level:     qrs_threshold(peaks, height) if look_ahead else adaptive_threshold(height, time=2,
               initial=0.35, share=0 if threshold else 0.5, floor=threshold if threshold else floor)
  above:     peaks > level
  trigger:   {type: one_shot, rest: refractory, in: above}
  rate:      {type: rate_meter, memory: memory, in: trigger}
  electrode: {type: humming_ecg, mains: mains}
graphs:
  from_first_sample:
    description: Subtracts the first sample, so that an electrode's offset is not a step.
    inputs: [x]
    outputs: {y: less}
    blocks:
      start: {type: impulse}
      first: {type: select, in: [start, x, kept]}
      kept:  {type: delay, in: first}
      less:  {type: add, in: [x, -first]}
  has_ended:
    description: >-
      1 where a signal has stopped, and is 0 for 0.1 s or more. Zeros follow the end of a recording,
      and the step to them is no beat.
    params: {length: ceil(0.1 * fs)}
    inputs: [x]
    outputs: {y: ended}
    blocks:
      zeros:  samples_since(x != 0)
      silent: advance(zeros, length=length, complete=true) > length
      # A train of short pulses is 0 most of the time, and has not stopped.
      busy:   one_pole(x != 0, pole=1 - 1 / length) > 0.5
      ended:  x == 0 and (ended[n - 1] or (silent and busy))
  is_near:
    description: 1 where the input is 1 within 0.1 s, before or after.
    params: {reach: ceil(0.1 * fs)}
    inputs: [x]
    outputs: {y: near}
    blocks:
      since: samples_since(x, initial=2 * reach + 1)
      near:  advance(since, length=reach) <= 2 * reach
  one_shot:
    description: 1 where the input rises from 0 to 1, unless it fired within `rest` seconds.
    params: {rest: 0.2}
    inputs: [x]
    outputs: {y: fire}
    blocks:
      before: {type: delay, in: x}
      rises:  {type: compare, test: ">", in: [x, before]}
      since:  {type: samples_since, initial: rest * fs, in: fire}
      ready:  {type: compare, threshold: rest * fs, in: since}
      fire:   {type: min, in: [rises, ready]}
  rate_meter:
    description: >-
      Events a minute, from the mean interval; 0 until there have been two. It falls once the next
      event is more than an interval overdue.
    params: {memory: 8}
    inputs: [x]
    outputs: {y: bpm}
    blocks:
      interval: {type: samples_since, initial: 1, in: x}
      events:   {type: accumulator, in: x}
      earlier:  {type: delay, in: events}
      weight:   {type: clip, low: 1, high: memory, in: earlier}
      surprise: {type: add, in: [interval, -old]}
      change:   {type: divide, in: [surprise, weight]}
      new:      {type: add, in: [old, change]}
      mean:     {type: select, in: [x, new, old]}
      old:      {type: delay, initial: 1, in: mean}
      known:    {type: compare, threshold: 2, in: events}
      minute:   {type: gain, value: 60.0 * fs, in: known}
      overdue:  {type: add, in: [interval, -mean]}
      period:   mean if x else max(mean, overdue)
      bpm:      {type: divide, in: [minute, period]}
