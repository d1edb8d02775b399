// The buzzer. A browser lets a page make sound only after a click or a key.

const VOLUME = 0.04;
const CLICK_SECONDS = 0.05;

let audio, tone, gain;
let clickEnds = 0;

export function allowSound() {
  if (!audio) {
    audio = new AudioContext();
    tone = new OscillatorNode(audio, { type: "square" });
    gain = new GainNode(audio, { gain: 0 });
    tone.connect(gain).connect(audio.destination);
    tone.start();
  }
  audio.resume();
}

// `began` is true if a sound has begun since the last call. It is heard even if it is over.
export function sound(frequency, on, began) {
  if (!audio) return;
  const now = audio.currentTime;
  if (began) clickEnds = now + CLICK_SECONDS;
  tone.frequency.value = frequency;
  gain.gain.cancelScheduledValues(now);
  gain.gain.setValueAtTime(on || now < clickEnds ? VOLUME : 0, now);
  if (!on && now < clickEnds) gain.gain.setValueAtTime(0, clickEnds);
}
