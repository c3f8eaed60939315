// The built-in sounds: one for each family of General MIDI instruments, and a drum kit.
// Times are in seconds.

export interface Patch {
  /** A second sine, at this multiple of the pitch, bends the first by `depth` radians. */
  ratio: number;
  depth: number;
  /** The depth falls to this share of itself, over `mellows`. */
  settles: number;
  mellows: number;
  attack: number;
  /** The level falls towards `sustain`, over `decay`. */
  decay: number;
  sustain: number;
  release: number;
  level: number;
}

function patch(...row: [number, number, number, number, number, number, number, number]): Patch {
  const [ratio, depth, settles, mellows, attack, decay, sustain, release] = row;
  const level = sustain > 0 ? 0.6 : 1;
  return { ratio, depth, settles, mellows, attack, decay, sustain, release, level };
}

const PIANO = patch(1, 2.1, 0.3, 0.35, 0.002, 1.1, 0, 0.07);

const FAMILIES = [
  PIANO,
  patch(3.5, 1.4, 0.05, 0.12, 0.001, 0.6, 0, 0.25), // Bells and mallets.
  patch(2, 1.1, 1, 1, 0.008, 1, 1, 0.03), // Organ.
  patch(3, 1.8, 0.2, 0.12, 0.002, 0.7, 0, 0.05), // Guitar.
  patch(1, 2.6, 0.4, 0.1, 0.004, 1.2, 0, 0.04), // Bass.
  patch(1, 2.3, 0.9, 0.5, 0.05, 1, 0.9, 0.1), // Strings.
  patch(1, 1.8, 0.9, 0.5, 0.1, 1, 0.9, 0.2), // Ensembles.
  patch(1, 3.6, 0.7, 0.2, 0.025, 0.3, 0.8, 0.05), // Brass.
  patch(2, 1.9, 0.8, 0.2, 0.02, 0.3, 0.85, 0.04), // Reeds.
  patch(1, 0.7, 0.6, 0.1, 0.035, 0.3, 1, 0.06), // Pipes.
  patch(2, 2.4, 0.8, 0.2, 0.004, 0.3, 0.8, 0.04), // Leads.
  patch(1.002, 1.3, 0.8, 1, 0.25, 1, 1, 0.4), // Pads.
  patch(2.01, 1.6, 0.4, 0.8, 0.05, 1.5, 0.5, 0.4), // Synthetic effects.
  patch(3, 2.6, 0.2, 0.08, 0.002, 0.45, 0, 0.1), // Plucked, from around the world.
  patch(1.41, 2, 0, 0.04, 0.001, 0.2, 0, 0.15), // Percussive.
  patch(5.19, 3, 0.5, 0.2, 0.02, 0.3, 0, 0.1), // Sound effects.
];

export function patchOf(program: number): Patch {
  return FAMILIES[program >> 3] ?? PIANO;
}

/** A sine that falls to its pitch, and noise. */
export interface Drum {
  hertz: number;
  /** How many times higher it begins. */
  sweep: number;
  tone: number;
  toneDecay: number;
  noise: number;
  noiseDecay: number;
  /** From 0 to 1: how much of the noise's low end is taken away. */
  thin: number;
}

function drum(...row: [number, number, number, number, number, number, number]): Drum {
  const [hertz, sweep, tone, toneDecay, noise, noiseDecay, thin] = row;
  return { hertz, sweep, tone, toneDecay, noise, noiseDecay, thin };
}

const skin = (hertz: number, decay: number) => drum(hertz, 1.5, 1.2, decay, 0.15, 0.01, 0.1);
const block = (hertz: number, decay = 0.025) => drum(hertz, 1, 0.9, decay, 0.1, 0.003, 0.3);
const metal = (decay: number, noise = 0.6) => drum(5200, 1, 0.02, decay, noise, decay, 0.7);

const SHAKER = metal(0.035, 0.5);
const KIT: [number[], (key: number) => Drum][] = [
  [[35, 36], (key) => drum(key === 35 ? 46 : 54, 3.2, 2, 0.11, 0.2, 0.004, 0.05)],
  [[37], () => drum(830, 1, 0.6, 0.012, 0.5, 0.008, 0.2)],
  [[38, 40], () => drum(185, 1.4, 0.8, 0.05, 0.9, 0.06, 0.12)],
  [[39], () => drum(1100, 1, 0.05, 0.02, 1, 0.045, 0.15)],
  [[41, 43, 45, 47, 48, 50], (key) => skin(75 * 2 ** ((key - 41) / 7), 0.15)],
  [[42, 44], () => metal(0.022, 0.8)],
  [[46], () => metal(0.16)],
  [[49, 52, 55, 57], () => metal(0.5)],
  [[51, 53, 59], () => drum(3300, 1, 0.08, 0.25, 0.5, 0.3, 0.7)],
  [[56, 67, 68], (key) => block(key === 67 ? 900 : key === 68 ? 670 : 560, 0.08)],
  [
    [60, 61, 62, 63, 64, 65, 66],
    (key) => skin([420, 310, 340, 290, 200, 380, 260][key - 60] ?? 0, 0.07),
  ],
  [[71, 72, 80, 81], (key) => block(key < 80 ? 2300 : 4700, key % 2 ? 0.2 : 0.06)],
  [[33, 34, 75, 76, 77], (key) => block(key === 77 ? 700 : key === 76 || key === 33 ? 1000 : 2400)],
];

export function drumOf(key: number): Drum {
  return KIT.find(([keys]) => keys.includes(key))?.[1](key) ?? SHAKER;
}
