description: >-
  The height that a peak of the QRS envelope must pass to be a beat. It is worked out at about
  100 Hz, from the noise between the humps and from the beats before and after.
defaults: {fs: 360}
params: {factor: "max(1, int(fs / 100))"}
inputs: [peaks, envelope]
outputs: {y: level}
blocks:
  coarse:  downsample(largest(tapped_delay(peaks, taps=factor)), factor=factor, phase=factor - 1)
  sampled: {type: downsample, factor: factor, in: envelope}
  troughs: smallest(samples_around(sampled, reach=0.15))
  noise:   mean(samples_around(troughs, reach=0.5))
  rules:   {type: qrs_rules, in: [coarse, noise]}
  level:   {type: repeat, factor: factor, in: rules}
