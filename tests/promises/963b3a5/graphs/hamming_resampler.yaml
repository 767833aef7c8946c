flowdsp: 1
name: hamming_resampler
description: "A rate converter whose Hamming filter has the textbook's estimated length. From 8 kHz, try to=4000 with passband=1800, to=16000 with 3600, or to=22000 with 3400."
defaults: {fs: 8000, samples: 2048}
params: {to: fs / 2, passband: "0.45 * min(fs, to)", frequency: 1000, structure: polyphase, makeup: true}
inputs: {x: {default: tone}}
outputs: {y: converter}
show: {y: spectrum}
blocks:
  tone: {type: sine, frequency: frequency}
  converter: {type: resample, to: to, passband: passband, method: hamming, makeup: makeup, structure: structure, in: x}
