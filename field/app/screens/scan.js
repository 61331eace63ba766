// Reads a machine's QR label with the camera.
import { h, link, text, title } from "../dom.js";
import { openLabel } from "../parts/finding.js";
import { onHomeScreen } from "../safekeeping.js";

const LOOK_EVERY_MS = 250;

/**
 * @typedef {{detect: (video: HTMLVideoElement) => Promise<{rawValue: string}[]>}} Detector
 * @typedef {{BarcodeDetector?: new (options: {formats: string[]}) => Detector}} MayDetect
 */

/** @param {string} [round] */
function withoutCamera(round) {
  const advice = onHomeScreen
    ? "Search for the tag that is printed on the label. The camera app would open Safari's copy, which has other data."
    : "Point the tablet's own camera app at the label, or search for the tag that is printed on it.";
  return [
    title("Scan a label"),
    text(`The app cannot read QR codes here. ${advice}`),
    link(round ? `#round/${round}` : "#", "Search"),
  ];
}

/** @param {string} [round] */
export async function scanScreen(round) {
  const [{ BarcodeDetector }, address] = [/** @type {MayDetect} */ (globalThis), location.hash];
  const camera = BarcodeDetector && navigator.mediaDevices?.getUserMedia({ video: { facingMode: "environment" } });
  const stream = await camera?.catch(() => null);
  if (!BarcodeDetector || !stream) return withoutCamera(round);
  const video = h("video", { autoplay: true, playsinline: true, "data-keeps": true });
  Object.assign(video, { srcObject: stream, muted: true });
  const detector = new BarcodeDetector({ formats: ["qr_code"] });
  const timer = setInterval(async () => {
    if (location.hash === address && video.isConnected) {
      (await detector.detect(video).catch(() => [])).some((code) => openLabel(code.rawValue, round));
    } else {
      clearInterval(timer);
      for (const track of stream.getTracks()) track.stop();
    }
  }, LOOK_EVERY_MS);
  return [title("Point the camera at the label"), video];
}
