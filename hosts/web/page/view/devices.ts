// The choice of output and of MIDI keyboard.
import type { Output } from "../output.js";
import { ALL_INPUTS, Ports } from "../ports.js";
import { box, button, type Choice, messageOf, offer, reveal, select } from "./dom.js";

const REST_WORKS = "The keys, files and sound work without it.";

function count(number: number, what: string): string {
  return `${number === 0 ? "no" : number} ${what}${number === 1 ? "" : "s"}`;
}

export class Devices {
  readonly #ports: Ports;
  readonly #output: Output;
  readonly #connect = button("connect");
  readonly #keyboards = select("keyboard");
  readonly #outputs = select("output");
  readonly #status = box("midi");
  #keyboard: Choice = [ALL_INPUTS, "All"];

  constructor(ports: Ports, output: Output) {
    this.#ports = ports;
    this.#output = output;
    this.#outputs.onchange = () => output.choose(this.#outputs.value);
    this.#keyboards.onchange = () => {
      const { value, selectedOptions } = this.#keyboards;
      this.#keyboard = [value, selectedOptions[0]?.text ?? ""];
      ports.chooseInput(value);
    };
    this.#connect.onclick = () => void this.#ask();
    if (!Ports.exist) {
      this.#connect.hidden = true;
      this.#status.textContent = `This browser has no Web MIDI. ${REST_WORKS}`;
    }
    this.show();
  }

  show(): void {
    const { inputs, outputs, output, connected, hasSysex } = this.#ports;
    const { soundFont, chosen } = this.#output;
    const choices: Choice[] = [["synth", "Built-in sound"]];
    if (soundFont !== undefined) choices.push(["soundfont", soundFont]);
    choices.push(...outputs.map(({ id, name }): Choice => [`port:${id}`, name]));
    if (output && !outputs.some(({ id }) => id === output.id)) {
      choices.push([`port:${output.id}`, `${output.name} (unplugged)`]);
    }
    offer(this.#outputs, choices, chosen);
    if (!connected) return;

    const [id, name] = this.#keyboard;
    const keyboards: Choice[] = [
      [ALL_INPUTS, "All"],
      ["", "None"],
      ...inputs.map((input): Choice => [input.id, input.name]),
    ];
    if (!keyboards.some(([each]) => each === id)) keyboards.push([id, `${name} (unplugged)`]);
    offer(this.#keyboards, keyboards, id);
    reveal(this.#keyboards, true);
    this.#connect.textContent = "Allow SysEx";
    this.#connect.hidden = hasSysex;
    this.#status.textContent = `MIDI has ${count(inputs.length, "input")} and ${count(outputs.length, "output")}.`;
  }

  /** SysEx can rewrite an instrument's memory, so it is asked for apart. */
  async #ask(): Promise<void> {
    const sysex = this.#ports.connected;
    try {
      await this.#ports.connect(sysex);
    } catch (error) {
      const isDenial = error instanceof DOMException && /NotAllowed|Security/.test(error.name);
      const what = sysex ? "SysEx" : "MIDI";
      const cause = isDenial ? "was denied" : `is not available (${messageOf(error)})`;
      this.#status.textContent = `${what} ${cause}. ${sysex ? "" : REST_WORKS}`;
    }
  }
}
