description: >-
  Removes a tone from audio in real time with an LMS filter. One processor adds the tone to the
  audio. A second takes the tone as its filter's reference, and the filter's error is the cleaned
  audio.
defaults: {fs: 8000, duration: 0.5}
params: {taps: 20, mu: 4e-11, tone_frequency: 1500}
inputs: {audio: {default: melody}, tone: {default: whistle}}
outputs: {cleaned: cleaned_dac, noisy: first.left, reference: reference_dac}
show:
  audio: {plot: false}
  tone: {plot: false}
  reference: {plot: false}
  noisy: {label: The audio with the tone, stop: 240 / fs, spectrum: true}
  cleaned: {label: "Cleaned, as the filter learns", stop: 240 / fs, spectrum: true}
measures:
  snr_before_db: "snr(audio[500:], noisy[500:])"
  snr_after_db: "snr(audio[500:], cleaned[500:])"
blocks:
  melody:        {type: chirp, start_frequency: 200, end_frequency: 600, duration: 0.5, amplitude: 0.2}
  whistle:       {type: sine, frequency: tone_frequency, amplitude: 10000 / 32768}
  first:         {type: mixer, in: {audio: audio, tone: tone}}
  noisy_adc:     {type: codec_in, in: first.left}
  reference_adc: {type: codec_in, in: first.right}
  canceller:     {type: float32_lms, taps: taps, mu: mu, in: {x: reference_adc, d: noisy_adc}}
  cleaned_dac:   {type: codec_out, in: canceller.e}
  reference_dac: {type: codec_out, in: reference_adc}
graphs:
  mixer:
    inputs: [audio, tone]
    outputs: {left: left_dac, right: right_dac}
    blocks:
      audio_adc: {type: codec_in, in: audio}
      tone_adc:  {type: codec_in, in: tone}
      sum:       {type: add, in: [audio_adc, tone_adc]}
      left_dac:  {type: codec_out, in: sum}
      right_dac: {type: codec_out, in: tone_adc}
