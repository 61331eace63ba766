// A button that is drawn again between press and release loses its tap. So drawing waits for the finger.

const LONGEST_PRESS_MS = 2000;
const CLICK_AFTER_RELEASE_MS = 150;

/** @type {Promise<void> | null} */
let press = null;
let release = () => {};
let timer = 0;

/** @param {number} delay In ms. */
function releaseAfter(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => {
    press = null;
    release();
  }, delay);
}

export function watchPresses() {
  /** @type {(name: string, delay: number) => void} */
  const endOn = (name, delay) => addEventListener(name, () => press && releaseAfter(delay), true);
  function begin() {
    press ??= new Promise((resolve) => {
      release = resolve;
    });
    releaseAfter(LONGEST_PRESS_MS);
  }
  addEventListener("pointerdown", begin, true);
  endOn("pointerup", CLICK_AFTER_RELEASE_MS);
  for (const name of ["click", "pointercancel"]) endOn(name, 0);
}

/** Return the end of the tap that is under way, or null. */
export const tapUnderWay = () => press;
