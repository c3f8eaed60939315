// Finds the tempos and the length of a MIDI file. It reads only what the engine has written.
import type { Tape, Tempo } from "../take.js";

const META = 0xff;
const TEMPO = 0x51;
const METRE = 0x58;
const HEADER_SIZE = 14;

interface Marks {
  tempos: { tick: number; bpm: number }[];
  metres: { tick: number; count: number; unit: number }[];
  end: number;
}

function scanTrack(track: Uint8Array, start: number, marks: Marks): void {
  let at = 0;
  let tick = start;
  let status = 0;
  const byte = (offset: number) => track[at + offset] ?? 0;
  const quantity = () => {
    let value = 0;
    for (let more = true; more; at++) {
      value = value * 128 + (byte(0) & 0x7f);
      more = byte(0) >= 0x80;
    }
    return value;
  };
  while (at < track.length) {
    tick += quantity();
    if (byte(0) >= 0x80) status = track[at++] ?? 0;
    if (status < 0xf0) {
      at += (status & 0xe0) === 0xc0 ? 1 : 2;
      continue;
    }
    const type = status === META ? track[at++] : undefined;
    const size = quantity();
    const microseconds = (byte(0) << 16) | (byte(1) << 8) | byte(2);
    if (type === TEMPO && size >= 3 && microseconds > 0) {
      marks.tempos.push({ tick, bpm: 60e6 / microseconds });
    } else if (type === METRE && size >= 2 && byte(0) > 0 && byte(1) <= 7) {
      marks.metres.push({ tick, count: byte(0), unit: 2 ** byte(1) });
    }
    at += size;
  }
  marks.end = Math.max(marks.end, tick);
}

/** Whether its ticks are parts of a second, and not of a beat. */
export function countsFrames(file: Uint8Array): boolean {
  return (file[12] ?? 0) >= 0x80;
}

/** `usual` is the metre of a file that states none. */
export function tapeOf(bytes: Uint8Array, usual = "4/4"): Tape {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const division = view.getUint16(12);
  const [count = 4, unit = 4] = usual.split("/").map(Number);
  const opening = { tick: 0, count, unit };
  const marks: Marks = { tempos: [], metres: [], end: 0 };
  for (let at = HEADER_SIZE; at + 8 <= bytes.length; at += 8 + view.getUint32(at + 4)) {
    // The tracks of format 2 follow one another.
    const start = view.getUint16(8) === 2 ? marks.end : 0;
    scanTrack(bytes.subarray(at + 8, at + 8 + view.getUint32(at + 4)), start, marks);
  }

  const tempos: Tempo[] = [];
  let latest: Tempo = { beat: 0, seconds: 0, bpm: 120 };
  for (const { tick, bpm } of marks.tempos.sort((a, b) => a.tick - b.tick)) {
    const beat = tick / division;
    if (beat > latest.beat) tempos.push(latest);
    latest = { beat, seconds: secondsAt(latest, beat), bpm };
  }
  tempos.push(latest);

  const metres = marks.metres.filter(({ tick }) => tick < marks.end);
  const last = metres.sort((a, b) => a.tick - b.tick).at(-1) ?? opening;
  const bar = (4 * last.count) / last.unit;
  const bars = Math.max(1, Math.ceil((marks.end - last.tick) / division / bar));
  // Not the first metre, which may be that of a pickup.
  const lasts = (index: number) =>
    (metres[index + 1]?.tick ?? marks.end) - (metres[index]?.tick ?? 0);
  const longest = metres.reduce((best, _, index) => (lasts(index) > lasts(best) ? index : best), 0);
  const main = metres[longest] ?? opening;
  return {
    bytes,
    beats: last.tick / division + bars * bar,
    tempos,
    metre: `${main.count}/${main.unit}`,
  };
}

export function secondsAt(tempo: Tempo, beat: number): number {
  return tempo.seconds + ((beat - tempo.beat) * 60) / tempo.bpm;
}
