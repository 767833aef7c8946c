description: >-
  The DWT of a block as a picture, with time across and octaves upward. The built-in signal has
  80, 180 and 350 Hz one after another, and a faint 0.8 Hz from 8 to 24 s.
defaults: {fs: 1000, samples: 2 * block - 1}
params: {block: 32768, wavelet: D8, levels: null, instants: 512}
aliases: {size: block}
inputs: {x: {default: tones}}
outputs: {y: details}
show:
  x: {label: The input, stop: block / fs}
  y: {as: frames, style: map, stop: block / fs, unit: "|d|", label: "Its DWT, with a row for each octave",
      axis: Lower edge (Hz),
      values: "fs / 2^(1 + range(levels if levels else round(log2(block)), 0, -1))"}
blocks:
  tones: {type: timed_tones}
  blocks: {type: frame, size: block, in: x}
  dwt: {type: dwt, wavelet: wavelet, levels: levels, in: blocks}
  picture: {type: wavelet_map, levels: levels, instants: "gcd(instants, block)", in: dwt}
  details: {type: unframe, in: picture}
graphs:
  burst:
    params: {frequency: 1, amplitude: 1, phase: 0, start: 0, stop: 1}
    outputs: {y: gated}
    blocks:
      tone: {type: sine, frequency: frequency, amplitude: amplitude, phase: phase}
      opens: step(start=round(start * fs))
      closes: step(start=round(stop * fs))
      gate: opens - closes
      gated: tone * gate
  timed_tones:
    outputs: {y: sum}
    blocks:
      first: {type: burst, frequency: 80, amplitude: 0.5, phase: pi / 2, start: 0, stop: 8}
      second: {type: burst, frequency: 180, start: 8, stop: 16}
      third: {type: burst, frequency: 350, start: 16, stop: 32}
      slow: {type: burst, frequency: 0.8, amplitude: 0.1, start: 8, stop: 24}
      sum: first + second + third + slow
