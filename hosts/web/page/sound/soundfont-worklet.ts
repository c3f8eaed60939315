// Fetched only when a SoundFont is dropped in.
import { SoundBankLoader, SpessaSynthProcessor } from "spessasynth_core";
import { TimedProcessor } from "./processor.js";

registerProcessor(
  "soundfont",
  class extends TimedProcessor {
    protected override async load(bytes: ArrayBuffer): Promise<void> {
      const synth = new SpessaSynthProcessor(sampleRate, { eventsEnabled: false });
      await synth.processorInitialized;
      const bank = SoundBankLoader.fromArrayBuffer(bytes);
      if (bank.presets.length === 0) throw new Error("it has no instruments");
      synth.soundBankManager.addSoundBank(bank, "main");
      this.instrument = {
        receive: (message) => synth.processMessage(message),
        render: (left, right, start, count) => synth.process(left, right, start, count),
      };
    }
  },
);
