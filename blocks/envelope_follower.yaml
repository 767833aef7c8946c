description: >-
  The envelope of a signal: its magnitude, smoothed with the time constant `attack` while it rises
  and `release` while it falls. Both are in seconds, and an `attack` of 0 catches every peak.
defaults: {fs: 48000}
params: {attack: 0.005, release: 0.1}
checks: {attack: attack >= 0, release: release > 0}
inputs: [x]
outputs: [y]
blocks:
  level: abs(x)
  pole:  (exp(-1 / (attack * fs)) if attack else 0) if level > y[n-1] else exp(-1 / (release * fs))
  y:     level + pole * (y[n-1] - level)
