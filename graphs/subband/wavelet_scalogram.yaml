description: >-
  The magnitude of the continuous wavelet transform, with `voices` scales an octave. The scales fall
  from `largest`, in samples, so that frequency rises upward.
defaults: {fs: 1000, duration: 1.24}
params: {wavelet: morlet, largest: 40, octaves: 4, voices: 8}
checks: {largest: largest > 0}
inputs: {x: {default: sweep}}
outputs: {y: magnitude}
show:
  x: {label: The input}
  y:
    as: frames
    style: map
    label: The magnitude of its wavelet transform
    unit: "|W|"
    axis: Scale (samples)
    values: largest / 2^(range(octaves * voices) / voices)
blocks:
  sweep: {type: chirp, start_frequency: fs / 50, end_frequency: fs / 4, duration: 1.24}
  cwt:
    type: cwt
    wavelet: wavelet
    scales: largest / fs / 2^(range(octaves * voices) / voices)
    align: true
    in: x
  magnitude: {type: abs, in: cwt}
