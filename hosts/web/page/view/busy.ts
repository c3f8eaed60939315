// How far a long job has come, and the button that cancels it.
import type { Step } from "../render/plan.js";
import type { Renderer } from "../render/renderer.js";
import { box, button, element } from "./dom.js";

/** Milliseconds before it appears. */
const DELAY = 200;
const SHARES: Record<Step, number> = {
  Compiling: 0.05,
  "Reading the song": 0.15,
  Rendering: 0.35,
  Drawing: 0.7,
};

export class Busy {
  readonly #bar = element("progress", HTMLProgressElement);
  readonly #jobs = new Map<Renderer, { step: Step; began: number }>();
  #timer: number | undefined;

  /** Each renderer comes with what to do once it has been cancelled. */
  constructor(renderers: readonly [Renderer, () => void][]) {
    for (const [renderer] of renderers) renderer.onStep = (step) => this.#hear(renderer, step);
    button("cancel").onclick = () => {
      for (const [renderer, cancelled] of renderers) {
        if (!this.#jobs.has(renderer)) continue;
        renderer.cancel();
        cancelled();
      }
    };
  }

  #hear(renderer: Renderer, step: Step | undefined): void {
    const job = this.#jobs.get(renderer);
    const began = job && step !== "Compiling" ? job.began : performance.now();
    if (step) this.#jobs.set(renderer, { step, began });
    else this.#jobs.delete(renderer);
    this.#show();
  }

  #show(): void {
    const [job] = this.#jobs.values();
    const elapsed = job ? performance.now() - job.began : 0;
    box("scroller").ariaBusy = String(job !== undefined);
    box("busy").hidden = elapsed < DELAY;
    clearTimeout(this.#timer);
    if (!job) return;
    this.#timer = window.setTimeout(() => this.#show(), 100);
    if (elapsed < DELAY) return;
    box("step").textContent = `${job.step}, ${(elapsed / 1000).toFixed(1)} s`;
    this.#bar.value = SHARES[job.step];
  }
}
