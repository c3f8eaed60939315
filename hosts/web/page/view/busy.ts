// How far a long job has come, and the button that cancels it.
import type { Step } from "../render/plan.js";
import type { Renderer } from "../render/renderer.js";
import { box, button, element } from "./dom.js";

/** Milliseconds before it appears. */
const DELAY = 200;

interface Job {
  step: Step;
  /** Of this step, where the engine can say. */
  share: number | undefined;
  began: number;
}

export class Busy {
  readonly #bar = element("progress", HTMLProgressElement);
  readonly #jobs = new Map<Renderer, Job>();
  #timer: number | undefined;

  constructor(renderers: readonly Renderer[]) {
    for (const renderer of renderers) {
      renderer.onStep = (step, share) => this.#hear(renderer, step, share);
    }
    button("cancel").onclick = () => {
      for (const renderer of [...this.#jobs.keys()]) renderer.cancel();
    };
  }

  #hear(renderer: Renderer, step: Step | undefined, share: number | undefined): void {
    const job = this.#jobs.get(renderer);
    const began = job && step !== "Compiling" ? job.began : performance.now();
    if (step) this.#jobs.set(renderer, { step, share, began });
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
    const { step, share } = job;
    const done = share === undefined ? "" : ` ${Math.floor(100 * share)}%`;
    box("step").textContent = `${step}${done}, ${(elapsed / 1000).toFixed(1)} s`;
    if (share === undefined) this.#bar.removeAttribute("value");
    else this.#bar.value = share;
  }
}
