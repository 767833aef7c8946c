flowdsp: 1
name: heart_rate
description: "Finds the beats in an electrocardiogram in mV, and their rate (after Tan & Jiang, section 8.9). By default it keeps the band of the QRS complex, of either sign, and its threshold follows the height of the beats. With threshold 0.5 it is the book's, with a band of 0.25 to 40 Hz."
defaults: {fs: 600, duration: 10}
params: {mains: 60, threshold: 0, band: "[0.25, 40] if threshold else [8, 22]", floor: 0.08, refractory: 0.22, memory: 8}
checks: {threshold: "threshold >= 0", refractory: "refractory >= 0", memory: "memory >= 1"}
inputs: {ecg: {default: electrode}}
outputs: {beat: trigger, bpm: rate}
show: {beat: {as: waveform, spectrum: false}, bpm: {as: waveform, spectrum: false}}
measures: {beats: count(beat), mean_bpm: 60 * count(beat) / duration(beat), last_bpm: last(bpm)}
blocks:
  levelled: {type: from_first_sample, in: ecg}
  clean: {type: harmonic_notches, frequency: mains, in: levelled}
  qrs: {type: iir, band: bandpass, method: chebyshev1, ripple: 0.5, order: 2, cutoff: band, in: clean}
  mirrored: {type: gain, value: 1 if threshold else -1, in: qrs}
  height: {type: max, in: [qrs, mirrored]}
  level: {type: adaptive_threshold, share: 0 if threshold else 0.5, time: 2, initial: 0.35, floor: threshold if threshold else floor, in: height}
  above: {type: compare, in: [height, level]}
  trigger: {type: one_shot, rest: refractory, in: above}
  rate: {type: rate_meter, memory: memory, in: trigger}
  electrode: {type: humming_ecg, mains: mains}
graphs:
  from_first_sample:
    name: from_first_sample
    description: "Subtracts the first sample, so that an electrode's offset is not a step."
    inputs: [x]
    outputs: {y: less}
    blocks:
      start: {type: impulse}
      first: {type: select, in: [start, x, kept]}
      kept: {type: delay, in: first}
      less: {type: add, in: [x, -first]}
  one_shot:
    name: one_shot
    description: "1 where the input rises from 0 to 1, unless it fired within `rest` seconds."
    params: {rest: 0.2}
    inputs: [x]
    outputs: {y: fire}
    blocks:
      before: {type: delay, in: x}
      rises: {type: compare, test: ">", in: [x, before]}
      since: {type: samples_since, initial: rest * fs, in: fire}
      ready: {type: compare, threshold: rest * fs, in: since}
      fire: {type: min, in: [rises, ready]}
  rate_meter:
    name: rate_meter
    description: "Events a minute, from the mean interval; 0 until there have been two."
    params: {memory: 8}
    inputs: [x]
    outputs: {y: bpm}
    blocks:
      interval: {type: samples_since, in: x}
      events: {type: accumulator, in: x}
      earlier: {type: delay, in: events}
      weight: {type: clip, low: 1, high: memory, in: earlier}
      surprise: {type: add, in: [interval, -old]}
      change: {type: divide, in: [surprise, weight]}
      new: {type: add, in: [old, change]}
      mean: {type: select, in: [x, new, old]}
      old: {type: delay, initial: 1, in: mean}
      known: {type: compare, threshold: 2, in: events}
      minute: {type: gain, value: 60.0 * fs, in: known}
      bpm: {type: divide, in: [minute, mean]}
