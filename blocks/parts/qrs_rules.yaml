description: >-
  The height that a peak must pass to be a beat, by rules after Pan and Tompkins (1985) and Hamilton
  (2002). Where they search back for a missed beat, this looks 2 s ahead, so each beat is marked in
  its place. Every limit is a ratio of heights, so the unit does not matter.
defaults: {fs: 100}
params:
  taps: round(2 * fs)
  seconds_ahead: (taps - range(taps)) / fs
inputs: [peak, noise]
outputs: {y: level}
blocks:
  past:     {type: beat_history, in: [peak, beat]}
  coming:   advance(tapped_delay(peak, taps=taps), length=taps)

  # A beat should be as tall as usual, unless all that come are smaller.
  tallest:  max(peak, largest(coming))
  expected: min(past.usual, tallest) if past.usual > 0 else tallest

  # The rival is the tallest peak that could be the next beat instead, with no beat missed. Without
  # a rival, a peak that is due needs only half the height.
  deadline: 1.5 * past.interval - past.wait
  rival:    largest(coming if seconds_ahead <= deadline else 0)
  early:    past.wait < 0.75 * past.interval
  rhythm:   0.3 * min(past.usual, past.last) if early else 0.15 * expected
  outdone:  0.3 * min(rival, expected)

  # Within 0.36 s of a beat, a peak of less than half its height is its P wave or its T wave.
  p_wave:   0.5 * min(largest(coming[-round(0.36 * fs):]), expected)
  t_wave:   0.5 * past.last if past.wait < 0.36 else 0

  # A doubtful peak must stand further out of the noise: a faint one, the first one, and most of all
  # an extra one between two beats that keep the rhythm. Three alike mean that the rate has jumped.
  alike:    min(peak, past.last, rival) > 0.75 * max(peak, past.last, rival)
  extra:    early and rival > 0.5 * expected and not alike
  faint:    peak < 0.3 * past.usual or past.usual == 0
  clear:    noise * (4 if extra else 3 if faint else 2)

  # A share of the usual height keeps a pause empty. One tall artefact cannot raise it.
  least:    0.08 * min(past.usual, past.before_last)
  level:    max(rhythm, outdone, p_wave, t_wave, clear, least)
  beat:     peak > level
