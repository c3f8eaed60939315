// The picture is shown as an image, in which nothing can run.
import type { Position } from "../play/deck.js";
import type { Picture } from "../take.js";
import { box, element } from "./dom.js";

export class PictureView {
  readonly #image = element("picture", HTMLImageElement);
  readonly #playhead = box("playhead");
  readonly #scroller = box("scroller");
  readonly #absent = box("no-picture");
  #picture: Picture | undefined;

  show(picture: Picture): void {
    if (picture.svg !== this.#picture?.svg) {
      URL.revokeObjectURL(this.#image.src);
      this.#image.src = URL.createObjectURL(new Blob([picture.svg], { type: "image/svg+xml" }));
    }
    this.#picture = picture;
    // What is under it moves now, and not once more when it has loaded.
    this.#image.style.aspectRatio = `${picture.width} / ${picture.height}`;
    this.#image.hidden = false;
    this.#image.classList.remove("stale");
    this.#absent.hidden = true;
    this.#playhead.style.height = `calc(${100 * picture.box.height}% - 6px)`;
  }

  /** It is of an earlier text. */
  dim(): void {
    this.#image.classList.add("stale");
    if (!this.#picture) this.clear("There is no picture until the program is mended.");
  }

  clear(reason: string): void {
    this.#picture = undefined;
    this.#image.hidden = true;
    this.#absent.hidden = false;
    this.#absent.textContent = reason;
  }

  /** With `goesOn`, the music is longer than the picture, and the playhead starts again. */
  point(place: Position["place"] | undefined, goesOn: boolean): void {
    const picture = this.#picture;
    const time = picture && place ? place[picture.unit] : Number.NaN;
    const { begin = 0, end = 0 } = picture ?? {};
    const share = ((goesOn ? time % end : time) - begin) / (end - begin);
    const isShown = picture !== undefined && share >= 0 && share <= 1;
    this.#playhead.toggleAttribute("hidden", !isShown);
    if (!isShown) return;
    const across = picture.box.left + share * picture.box.width;
    const { scrollLeft, scrollWidth, clientWidth } = this.#scroller;
    // Unlike `left`, this needs no layout, and the picture is not painted again.
    this.#playhead.style.translate = `${Math.min(across * scrollWidth, scrollWidth - 2)}px`;

    // A narrow screen turns to where the playhead is.
    const x = across * scrollWidth;
    if (x < scrollLeft || x > scrollLeft + clientWidth - 8) {
      this.#scroller.scrollLeft = x - picture.box.left * scrollWidth;
    }
  }
}
