// Web MIDI. Nothing is asked of the browser until connect(), and devices may come and go.
import type { Midi } from "../library/index.js";

export const ALL_INPUTS = "*";
const ACTIVE_SENSING = 0xfe;
const PEDALS = [64, 66, 69];
/** Ports that hand back what they are sent. */
const LOOPBACK = /through|loop|iac/i;

export interface Device {
  id: string;
  name: string;
}

export interface PortEvents {
  message(time: number, bytes: Uint8Array): void;
  /** The list of devices has changed. */
  changed(): void;
  inputLost(): void;
  outputBack(): void;
  say(text: string): void;
}

function present(ports: ReadonlyMap<string, MIDIPort> | undefined): Device[] {
  return [...(ports?.values() ?? [])]
    .filter(({ state }) => state === "connected")
    .map(({ id, name }) => ({ id, name: name || id }));
}

export class Ports {
  readonly #events: PortEvents;
  #access: MIDIAccess | undefined;
  #input = ALL_INPUTS;
  #output: Device | undefined;
  #outputIsHere = false;
  /** The inputs that are listened to, and whether each has played since. */
  #listening = new Map<MIDIInput, boolean>();
  /** What would undo each note, pedal and bend that the output has been sent. */
  #owed = new Map<number, number[]>();
  #latest = 0;
  #hasRefusedSysex = false;

  constructor(events: PortEvents) {
    this.#events = events;
  }

  static get exist(): boolean {
    return typeof navigator.requestMIDIAccess === "function";
  }

  get connected(): boolean {
    return this.#access !== undefined;
  }

  get hasSysex(): boolean {
    return this.#access?.sysexEnabled ?? false;
  }

  get inputs(): Device[] {
    return present(this.#access?.inputs);
  }

  get outputs(): Device[] {
    return present(this.#access?.outputs);
  }

  /** The chosen one, even while it is unplugged. */
  get output(): Device | undefined {
    return this.#output;
  }

  async connect(sysex: boolean): Promise<void> {
    const access = await navigator.requestMIDIAccess({ sysex });
    if (this.#access) this.#access.onstatechange = null;
    this.#access = access;
    access.onstatechange = () => this.#update();
    this.#update();
  }

  /** An id, ALL_INPUTS, or "" for none. */
  chooseInput(id: string): void {
    this.#input = id;
    this.#update();
  }

  chooseOutput(id: string | undefined): void {
    if (id !== this.#output?.id) {
      this.release();
      this.#output = this.outputs.find((device) => device.id === id);
      this.#outputIsHere = this.#output !== undefined;
    }
    this.#update();
  }

  send(messages: readonly Midi[]): void {
    const port = this.#port();
    if (!port) return;
    for (const { time, bytes } of messages) {
      if (bytes[0] === 0xf0 && !this.hasSysex) {
        if (!this.#hasRefusedSysex) this.#events.say("SysEx is left out until you allow it.");
        this.#hasRefusedSysex = true;
        continue;
      }
      this.#note(bytes);
      this.#write(port, [...bytes], time);
    }
  }

  /** Ends all that the output has down, after all that is on its way. */
  release(): void {
    const port = this.#port();
    for (const bytes of this.#owed.values()) if (port) this.#write(port, bytes, this.#latest);
    this.#owed.clear();
  }

  #port(): MIDIOutput | undefined {
    const port = this.#output && this.#access?.outputs.get(this.#output.id);
    return port?.state === "connected" ? port : undefined;
  }

  #write(port: MIDIOutput, bytes: number[], time: number): void {
    this.#latest = Math.max(this.#latest, time);
    try {
      port.send(bytes, time);
    } catch (error) {
      this.#events.say(`${port.name} refused a message: ${(error as Error).message}`);
    }
  }

  #note([status = 0, first = 0, second = 0]: Uint8Array): void {
    const kind = status & 0xf0;
    const channel = status & 0x0f;
    const owe = (isOwed: boolean, ...undo: [number, number, number]) => {
      const key = (undo[0] << 8) | undo[1];
      if (isOwed) this.#owed.set(key, undo);
      else this.#owed.delete(key);
    };
    if (kind === 0x90 || kind === 0x80) owe(kind === 0x90 && second > 0, 0x80 | channel, first, 64);
    if (kind === 0xb0 && PEDALS.includes(first)) owe(second > 0, status, first, 0);
    if (kind === 0xe0) owe(first !== 0 || second !== 64, status, 0, 64);
  }

  #isWanted({ id, name, state }: MIDIInput): boolean {
    const wouldFeedBack = name === this.#output?.name && LOOPBACK.test(name);
    return (
      state === "connected" && (this.#input === ALL_INPUTS ? !wouldFeedBack : id === this.#input)
    );
  }

  #listen(input: MIDIInput): void {
    this.#listening.set(input, false);
    input.onmidimessage = ({ timeStamp, data }) => {
      if (!data || data[0] === ACTIVE_SENSING) return;
      this.#listening.set(input, true);
      this.#events.message(timeStamp, data);
    };
  }

  #update(): void {
    const wanted = [...(this.#access?.inputs.values() ?? [])].filter((each) =>
      this.#isWanted(each),
    );
    for (const [input, hasPlayed] of this.#listening) {
      if (wanted.includes(input)) continue;
      input.onmidimessage = null;
      this.#listening.delete(input);
      if (hasPlayed) this.#events.inputLost();
    }
    for (const input of wanted) if (!this.#listening.has(input)) this.#listen(input);

    // A device that is plugged in again may have a new id.
    const chosen = this.#output;
    if (chosen && !this.#port()) {
      this.#output = this.outputs.find(({ name }) => name === chosen.name) ?? chosen;
    }
    const wasHere = this.#outputIsHere;
    this.#outputIsHere = this.#port() !== undefined;
    if (chosen && this.#outputIsHere !== wasHere) {
      this.#events.say(`${chosen.name} is ${wasHere ? "unplugged" : "back"}.`);
      if (!wasHere) {
        this.release();
        this.#events.outputBack();
      }
    }
    this.#events.changed();
  }
}
