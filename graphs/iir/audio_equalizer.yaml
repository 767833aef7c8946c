description: >-
  A seven-band audio equalizer. Each Butterworth band is scaled and added to the input, so gains
  of 0 change nothing. For bands an octave apart, set bands to octaves and order to 2. For another
  number of bands, give as many centers and gains. It follows Tan & Jiang, section 8.5.
defaults: {fs: 44100, samples: 20481}
params:
  setting: loudness
  gains: settings[setting]
  bands: textbook
  centers: layouts[bands]
  order: 1
  settings:
    loudness: [10, 10, 0, 0, 0, 10, 10]
    flat:     [0, 0, 0, 0, 0, 0, 0]
    low:      [3, 3, 0, 0, 0, 0, 0]
    middle:   [0, 0, 3, 3, 3, 0, 0]
    high:     [0, 0, 0, 0, 0, 3, 3]
  layouts:
    textbook: [100, 200, 400, 1000, 2500, 6000, 15000]
    octaves:  [160, 320, 640, 1280, 2560, 5120, 10240]
checks:
  setting: [loudness, flat, low, middle, high]
  bands: [textbook, octaves]
  gains: len(gains) == len(centers)
  centers: 1.25 * max(centers) < fs / 2
inputs:
  x: {default: tones}
outputs: {y: sum}
show:
  x: {as: spectrum, label: input, log: true, from: "min(centers) / 2", range: 50, style: stems}
  y: {as: spectrum, label: equalized, over: x, style: stems}
blocks:
  band:  {type: band, for: {f: centers}, center: f, order: order, in: x}
  gain:  {type: gain, for: {k: range(len(gains))}, value: "gains[k]", in: "band[k]"}
  sum:   sum(gain) + x
  tones: {type: test_tones, centers: centers}
graphs:
  band:
    params: {center: 1000, order: 1}
    inputs: [x]
    outputs: {y: filter}
    blocks:
      filter: {type: iir, band: bandpass, order: order, center: center, bandwidth: center / 2,
               in: x}
  test_tones:
    params: {centers: [100, 200, 400, 1000, 2500, 6000, 15000]}
    outputs: {y: sum}
    blocks:
      tone: {type: sine, for: {k: range(len(centers))}, frequency: "centers[k]", phase: k * pi / 14}
      sum:  sum(tone)
