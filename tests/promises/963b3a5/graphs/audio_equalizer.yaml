flowdsp: 1
name: audio_equalizer
description: "A seven-band audio equalizer (Tan & Jiang, section 8.5). Each Butterworth band is scaled and added to the input, so gains of 0 change nothing. The book's project has bands octaves and order 2."
defaults: {fs: 44100, samples: 20481}
params: {setting: loudness, gains: "settings[setting]", bands: textbook, centers: "layouts[bands]", order: 1, settings: {loudness: [10, 10, 0, 0, 0, 10, 10], flat: [0, 0, 0, 0, 0, 0, 0], low: [3, 3, 0, 0, 0, 0, 0], middle: [0, 0, 3, 3, 3, 0, 0], high: [0, 0, 0, 0, 0, 3, 3]}, layouts: {textbook: [100, 200, 400, 1000, 2500, 6000, 15000], octaves: [160, 320, 640, 1280, 2560, 5120, 10240]}}
checks: {setting: [loudness, flat, low, middle, high], bands: [textbook, octaves], gains: "len(gains) == 7", centers: "len(centers) == 7 and 1.25 * max(centers) < fs / 2"}
inputs: {x: {default: tones}}
outputs: {y: sum}
show: {y: spectrum}
blocks:
  band0: {type: band, center: "centers[0]", order: order, in: x}
  band1: {type: band, center: "centers[1]", order: order, in: x}
  band2: {type: band, center: "centers[2]", order: order, in: x}
  band3: {type: band, center: "centers[3]", order: order, in: x}
  band4: {type: band, center: "centers[4]", order: order, in: x}
  band5: {type: band, center: "centers[5]", order: order, in: x}
  band6: {type: band, center: "centers[6]", order: order, in: x}
  gain0: {type: gain, value: "gains[0]", in: band0}
  gain1: {type: gain, value: "gains[1]", in: band1}
  gain2: {type: gain, value: "gains[2]", in: band2}
  gain3: {type: gain, value: "gains[3]", in: band3}
  gain4: {type: gain, value: "gains[4]", in: band4}
  gain5: {type: gain, value: "gains[5]", in: band5}
  gain6: {type: gain, value: "gains[6]", in: band6}
  sum: {type: add, in: [x, gain0, gain1, gain2, gain3, gain4, gain5, gain6]}
  tones: {type: seven_tones, centers: centers}
graphs:
  band:
    name: band
    params: {center: 1000, order: 1}
    inputs: [x]
    outputs: {y: filter}
    blocks:
      filter: {type: iir, band: bandpass, order: order, center: center, bandwidth: center / 2, in: x}
  seven_tones:
    name: seven_tones
    params: {centers: [100, 200, 400, 1000, 2500, 6000, 15000]}
    outputs: {y: sum}
    blocks:
      tone0: {type: sine, frequency: "centers[0]", phase: 0 * pi / 14}
      tone1: {type: sine, frequency: "centers[1]", phase: 1 * pi / 14}
      tone2: {type: sine, frequency: "centers[2]", phase: 2 * pi / 14}
      tone3: {type: sine, frequency: "centers[3]", phase: 3 * pi / 14}
      tone4: {type: sine, frequency: "centers[4]", phase: 4 * pi / 14}
      tone5: {type: sine, frequency: "centers[5]", phase: 5 * pi / 14}
      tone6: {type: sine, frequency: "centers[6]", phase: 6 * pi / 14}
      sum: {type: add, in: [tone0, tone1, tone2, tone3, tone4, tone5, tone6]}
