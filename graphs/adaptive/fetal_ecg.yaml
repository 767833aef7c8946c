description: >
  Finds a fetus's ECG, e, by cancelling the mother's from an abdominal lead with her chest leads.
  Each chest lead has its own filter, and all share one error. `chest` has a column for each lead.
defaults: {fs: 500, duration: 40}
params: {algorithm: lms, taps: 4, mu: 0.005, forgetting: 0.999, leads: 4}
inputs:
  chest: {default: chest_leads, shape: leads}
  abdomen: {default: both}
outputs: {e: canceller.e, w: canceller.w, abdomen: abdomen}
show:
  chest:
    {as: waveform, label: "A chest lead: the mother's ECG", element: 0, stop: 10, spectrum: false}
  abdomen: {as: waveform, label: "The abdominal lead: both ECGs", stop: 10, spectrum: false}
  e:
    {as: waveform, label: "e: the fetal ECG remains as the filter learns", stop: 10,
     spectrum: false}
  w: {as: frames, label: The weights, unit: Weight, axis: Tap}
measures:
  maternal_fall_db: db(rms(through_body, len(e) // 2) / rms(e - fetus, len(e) // 2))
blocks:
  mother: {type: gaussian_pulses, period: round(0.8 * fs), width: 0.012 * fs}
  fetus: {type: gaussian_pulses, period: round(0.43 * fs), width: 0.006 * fs, amplitude: 0.2}
  lead0: {type: filter, b: [1, 0.3], in: mother}
  lead1: {type: filter, b: [0.2, 0.8, -0.1], in: mother}
  lead2: {type: filter, b: [-0.6, 0.1, 0.2], in: mother}
  lead3: {type: filter, b: [0, 0.4, 0.5], in: mother}
  chest_leads: {type: join, in: [lead0, lead1, lead2, lead3]}
  through_body: {type: filter, b: [0.1, 0.5, 0.3, 0.1], in: mother}
  both: {type: add, in: [through_body, fetus]}
  canceller:
    {type: adaptive_filter, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
     references: leads, in: {x: chest, d: abdomen}}
