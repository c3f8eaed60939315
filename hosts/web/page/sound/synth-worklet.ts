import { TimedProcessor } from "./processor.js";
import { Synth } from "./synth.js";

registerProcessor(
  "synth",
  class extends TimedProcessor {
    protected override instrument = new Synth(sampleRate);
  },
);
