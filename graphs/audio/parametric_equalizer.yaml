description: >-
  A parametric equalizer with a bass shelf, two peaks and a treble shelf. Frequencies are in Hz. A
  shelf has half its gain at its frequency, and a higher `q1` or `q2` makes a peak narrower.
defaults: {fs: 48000, duration: 0.25}
params:
  bass: 100
  bass_db: 6
  center1: 500
  gain1_db: -9
  q1: 2
  center2: min(2500, 0.2 * fs)
  gain2_db: 6
  q2: 1.5
  treble: min(8000, 0.4 * fs)
  treble_db: -6
controls:
  bass: {range: [20, 500], scale: log, unit: Hz}
  bass_db: {range: [-18, 18], unit: dB}
  center1: {range: [20, 0.45 * fs], scale: log, unit: Hz}
  gain1_db: {range: [-18, 18], unit: dB}
  q1: {range: [0.3, 10], scale: log}
  center2: {range: [20, 0.45 * fs], scale: log, unit: Hz}
  gain2_db: {range: [-18, 18], unit: dB}
  q2: {range: [0.3, 10], scale: log}
  treble: {range: [1000, 0.45 * fs], scale: log, unit: Hz}
  treble_db: {range: [-18, 18], unit: dB}
inputs: {x: {default: click}}
outputs: {y: high}
show:
  x: {plot: false}
  y:
    as: spectrum
    against: x
    label: The gain
    log: true
    from: 20
    upto: 0.45 * fs
    limits: [-20, 20]
    marks: {bass: bass, peak 1: center1, peak 2: center2, treble: treble}
blocks:
  # Direct form I keeps only inputs and outputs as its state, which suits low frequencies in fixed point.
  click: {type: impulse}
  low:   {type: iir, structure: direct1, band: low_shelf, center: bass, gain_db: bass_db, in: x}
  peak1: {type: iir, structure: direct1, band: peak, center: center1, gain_db: gain1_db, q: q1, in: low}
  peak2: {type: iir, structure: direct1, band: peak, center: center2, gain_db: gain2_db, q: q2, in: peak1}
  high:  {type: iir, structure: direct1, band: high_shelf, center: treble, gain_db: treble_db, in: peak2}
