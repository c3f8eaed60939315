// A MIDI file may hold SysEx in parts, and any bytes in an escape. The engine sends them as a cable
// would take them, but another engine, a synthesizer and Web MIDI take only whole messages.
import type { Midi } from "../../library/index.js";

const SYSEX = 0xf0;
const SYSEX_END = 0xf7;
/** From 0xf0 on. 0 is no message. */
const SYSTEM_SIZES = [0, 2, 3, 2, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1];

export function isMessage(bytes: Uint8Array): boolean {
  const [status = 0] = bytes;
  const isData = (end: number) => bytes.subarray(1, end).every((byte) => byte < 0x80);
  if (status === SYSEX) return bytes.at(-1) === SYSEX_END && isData(-1);
  const size = SYSTEM_SIZES[status - SYSEX] ?? ((status & 0xe0) === 0xc0 ? 2 : 3);
  return status >= 0x80 && bytes.length === size && isData(size);
}

/** Joins SysEx, which then has the time of its last part, and leaves out what is no message. */
export function inWholeMessages(send: (midi: Midi) => void): (midi: Midi) => void {
  let parts: Uint8Array[] = [];
  return (midi) => {
    const [status = 0] = midi.bytes;
    const goesOn = parts.length > 0 && (status < 0x80 || status === SYSEX_END);
    if (status !== SYSEX && !goesOn) {
      if (isMessage(midi.bytes)) send(midi);
      return;
    }
    if (!goesOn) parts = [];
    parts.push(midi.bytes);
    if (midi.bytes.at(-1) !== SYSEX_END) return;
    const bytes = Uint8Array.from(parts.splice(0).flatMap((part) => [...part]));
    if (isMessage(bytes)) send({ ...midi, bytes });
  };
}
