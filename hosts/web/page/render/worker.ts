// The thread that compiles, renders and draws. To cancel its work is to end it.
import { type Help, type Notice, Tuile, TuileError } from "../../library/index.js";
import type { Panel, Picture, Piece, Take } from "../take.js";
import { Plan, type Step } from "./plan.js";

export type Job =
  | { kind: "take" | "file"; piece: Piece }
  | { kind: "verify"; bytes: Uint8Array }
  | { kind: "help" };

export type ToRenderer =
  | Job
  | { kind: "module"; module: WebAssembly.Module }
  | { kind: "add"; name: string; bytes: Uint8Array };

export type FromRenderer =
  | { kind: "step"; step: Step; share?: number | undefined }
  | { kind: "take"; take: Take; panel: Panel; notices: readonly Notice[] }
  | { kind: "picture"; picture: Picture; notices: readonly Notice[] }
  | { kind: "file"; bytes: Uint8Array<ArrayBuffer> }
  | { kind: "help"; entries: Help[] }
  | { kind: "failed"; notices: readonly Notice[] }
  | { kind: "done" | "cancelled" };

/** In milliseconds. */
const PROGRESS_APART = 50;

let tuile: Tuile;
const files: Record<string, Uint8Array> = Object.create(null);
const post = (message: FromRenderer) => postMessage(message);

function work(job: Job, player: MessagePort | undefined): void {
  if (job.kind === "help") {
    post({ kind: "help", entries: tuile.help() });
    return;
  }
  if (job.kind === "verify") {
    post({ kind: "step", step: "Reading the song" });
    tuile.compile("input", { input: job.bytes }).free();
    return;
  }
  let told = 0;
  const plan = new Plan(tuile, job.piece, files, (step, share) => {
    if (share !== undefined && performance.now() < told + PROGRESS_APART) return;
    told = performance.now();
    post({ kind: "step", step, share });
  });
  try {
    if (job.kind === "file") {
      post({ kind: "file", bytes: plan.file() });
    } else {
      // The take goes first, so that an edit is heard before it is drawn.
      const { take, panel } = plan.take();
      player?.postMessage(take);
      post({ kind: "take", take, panel, notices: plan.notices });
      post({ kind: "picture", picture: plan.picture(), notices: plan.notices });
    }
  } finally {
    plan.free();
  }
}

addEventListener("message", ({ data, ports }: MessageEvent<ToRenderer>) => {
  if (data.kind === "module") {
    tuile = new Tuile(data.module);
  } else if (data.kind === "add") {
    files[data.name] = data.bytes;
  } else {
    try {
      work(data, ports[0]);
    } catch (error) {
      const { notices } = error instanceof TuileError ? error : new TuileError(String(error));
      post({ kind: "failed", notices });
    }
    post({ kind: "done" });
  }
});
