// Fetched only when a SoundFont is dropped in.
import { SoundBankLoader, SpessaSynthProcessor } from "spessasynth_core";
import { TimedProcessor } from "./processor.js";

/** The library's own errors speak of chunks, and quote their bytes. */
function bankOf(bytes: ArrayBuffer) {
  const isCutShort =
    bytes.byteLength >= 8 && new DataView(bytes).getUint32(4, true) > bytes.byteLength;
  const isRiff = String.fromCharCode(...new Uint8Array(bytes.slice(0, 4))) === "RIFF";
  try {
    return SoundBankLoader.fromArrayBuffer(bytes);
  } catch {
    throw new Error(
      !isRiff ? "it is not a SoundFont" : isCutShort ? "it is cut short" : "it is damaged",
    );
  }
}

registerProcessor(
  "soundfont",
  class extends TimedProcessor {
    protected override async load(bytes: ArrayBuffer): Promise<void> {
      const synth = new SpessaSynthProcessor(sampleRate, { eventsEnabled: false });
      await synth.processorInitialized;
      const bank = bankOf(bytes);
      if (bank.presets.length === 0) throw new Error("it has no instruments");
      synth.soundBankManager.addSoundBank(bank, "main");
      this.instrument = {
        receive: (message) => synth.processMessage(message),
        render: (left, right, start, count) => synth.process(left, right, start, count),
      };
    }
  },
);
