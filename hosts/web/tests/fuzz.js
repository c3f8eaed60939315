// node fuzz.js TARGET SECONDS PREFIX: for tools/fuzz, as libFuzzer cannot drive JavaScript. The
// corpus is the current folder, and an input that breaks something is left at PREFIX.
// node fuzz.js TARGET FILE: runs one input.
import { createHash, randomInt } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { mutated, targets } from "./fuzz-targets.js";

const [name, seconds, prefix] = process.argv.slice(2);
const { run, seeds, words } = targets[name];
const hashOf = (bytes) => createHash("sha1").update(bytes).digest("hex");
const kinds = new Set();
const corpus = [];

/** Whether it is the first of its kind. */
function attempt(bytes) {
  try {
    const kind = runInNewContext("run(bytes)", { run, bytes }, { timeout: 20_000 });
    return !kinds.has(kind) && kinds.add(kind) && corpus.push(bytes);
  } catch (error) {
    writeFileSync(prefix + hashOf(bytes), bytes);
    console.log(`SUMMARY: ${error.message.split("\n")[0]}`);
    throw error;
  }
}

if (prefix) {
  for (const bytes of [...seeds, ...readdirSync(".").map((file) => readFileSync(file))]) {
    attempt(bytes);
  }
  let runs = 0;
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; runs++) {
    const bytes = mutated(runs % 4 ? corpus : seeds, words, (below) => randomInt(below));
    if (attempt(bytes)) writeFileSync(hashOf(bytes), bytes);
  }
  console.log(`Done ${runs} runs in ${seconds} second(s), of ${kinds.size} kinds`);
} else {
  console.log(run(readFileSync(seconds)));
}
