// Plays a signal in a loop. The server sends short pieces, so that an edit is heard soon after.

import { byId } from "../../render/web/assets/dom.js";
import { clamp, unpacked } from "../../render/web/assets/numbers.js";
import { signalNamed, state } from "../../render/web/assets/signals.js";
import { ask, on } from "./link.js";
import { plots } from "./plots.js";

/** How much sound is kept in hand. More is safer from gaps, and makes a slider slower to be heard. */
const LEAD_SECONDS = 0.2;
const FADE_SECONDS = 0.01;
const RETRY_SOUND_MILLISECONDS = 300;
const sound = { playing: null, bypassed: false };

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Return a context at the signal's own rate, in which pieces join without a seam. */
function openSpeakers(fs) {
  const context = new AudioContext({ sampleRate: clamp(Math.round(fs), 3000, 384000) });
  const [wet, dry] = [1, 0].map((gain) => new GainNode(context, { gain }));
  for (const node of [wet, dry]) node.connect(context.destination);
  return { context, fs, wet, dry, end: 0 };
}

function schedule(speakers, packed, channels, into) {
  const { context } = speakers;
  const samples = unpacked(packed);
  const buffer = context.createBuffer(channels, samples.length / channels, context.sampleRate);
  for (let side = 0; side < channels; side++) {
    buffer.copyToChannel(Float32Array.from(samples.filter((_, k) => k % channels === side)), side);
  }
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(into);
  source.start(speakers.end / context.sampleRate);
  return buffer.length;
}

function playPiece(playing, piece) {
  if (playing.speakers?.fs !== piece.fs) {
    playing.speakers?.context.close();
    playing.speakers = openSpeakers(piece.fs);
    setBypass(sound.bypassed);
  }
  const { speakers } = playing;
  const { currentTime, sampleRate } = speakers.context;
  if (!unpacked(piece.samples).length) return;
  if (speakers.end < currentTime * sampleRate || !speakers.end) {
    speakers.end = Math.ceil((currentTime + LEAD_SECONDS / 2) * sampleRate);
  }
  playing.origin = speakers.end / sampleRate - piece.seconds;
  if (piece.bypass) schedule(speakers, piece.bypass, piece.channels, speakers.dry);
  speakers.end += schedule(speakers, piece.samples, piece.channels, speakers.wet);
  byId("play").title = byId("play").disabled ? "This signal is not audio, so it cannot be played" : "Play in a loop (Space)";
  byId("bypass").disabled = !piece.bypass;
  if (!piece.bypass && sound.bypassed) setBypass(false);
  let note = piece.limited ? "Turned down to spare the speakers." : "";
  if (piece.muted) note = `Muted: ${piece.muted}.`;
  if (note !== playing.note) byId("running").textContent = note;
  playing.note = note;
}

function secondsInHand({ speakers }) {
  return speakers ? speakers.end / speakers.context.sampleRate - speakers.context.currentTime : 0;
}

async function keepPlaying(playing) {
  while (sound.playing === playing) {
    try {
      const piece = await ask("sound", { signal: state.name, from_start: !playing.speakers });
      if (sound.playing === playing) playPiece(playing, piece);
    } catch (error) {
      if (!playing.speakers) {
        stopSound();
        throw error;
      }
      await pause(RETRY_SOUND_MILLISECONDS); // the graph is in the middle of an edit
    }
    while (sound.playing === playing && secondsInHand(playing) > LEAD_SECONDS) await pause(15);
  }
}

function followSound() {
  const { speakers, origin } = sound.playing ?? {};
  if (plots.panel === "signal") plots.timeChart?.mark(speakers ? speakers.context.currentTime - origin : null);
  if (sound.playing) requestAnimationFrame(followSound);
}

function showSoundButtons() {
  byId("play").textContent = sound.playing ? "Stop" : "Play";
  byId("play").disabled = !sound.playing && !signalNamed(state.name)?.audio;
  byId("bypass").disabled = !sound.playing;
}

export function stopSound() {
  if (sound.playing?.note) byId("running").textContent = "";
  sound.playing?.speakers?.context.close();
  sound.playing = null;
  setBypass(false);
  showSoundButtons();
}

export function toggleSound() {
  if (sound.playing) {
    stopSound();
  } else if (signalNamed(state.name)?.audio) {
    sound.playing = { speakers: null, origin: 0, note: "" };
    showSoundButtons();
    keepPlaying(sound.playing);
    followSound();
  }
}

function setBypass(bypassed) {
  const { speakers } = sound.playing ?? {};
  sound.bypassed = bypassed && Boolean(speakers);
  byId("bypass").setAttribute("aria-pressed", sound.bypassed);
  speakers?.wet.gain.setTargetAtTime(sound.bypassed ? 0 : 1, speakers.context.currentTime, FADE_SECONDS);
  speakers?.dry.gain.setTargetAtTime(sound.bypassed ? 1 : 0, speakers.context.currentTime, FADE_SECONDS);
}

export const toggleBypass = () => setBypass(!sound.bypassed);

export function connectSound() {
  byId("play").addEventListener("click", toggleSound);
  byId("bypass").addEventListener("click", toggleBypass);
  on("run", () => {
    if (sound.playing) sound.playing.note = null; // the run has cleared it from the page
    else showSoundButtons();
  });
  on("opened", stopSound);
  on("disconnected", stopSound);
}
