description: >-
  What the earlier beats were like: the seconds since the last, the usual interval, and the usual,
  last and last but one heights. It has no direct path from input to output, so it may close a loop.
defaults: {fs: 100}
inputs: [height, beat]
outputs: [wait, interval, usual, last, before_last]
blocks:
  wait:         samples_since(beat, initial=0.75 * fs) / fs
  last:         delay(height if beat else last)
  before_last:  delay(last if beat else before_last)

  # Each beat moves an average a quarter of the way, and counts as twice that average at most.
  new_interval: interval + (min(wait, 2 * interval, 2) - interval) / 4
  interval:     delay(new_interval if beat and last > 0 else interval, initial=1.0)
  moved:        usual + (min(height, 2 * usual) - usual) / 4

  # The usual height starts as the smaller of the first two, since one may be an artefact.
  first:        min(height, last) if last > 0 else height
  new_usual:    moved if before_last > 0 else first

  # While beats are missing the usual height fades, so that a lead which has shrunk is found again.
  faded:        usual * exp(-1 / (10 * fs)) if wait > 1.5 * interval else usual
  usual:        delay(new_usual if beat else faded)
