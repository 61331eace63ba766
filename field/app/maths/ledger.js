// The pieces that earlier jobs left. A job takes one off by listing its opposite.

/**
 * @typedef {{plane: string, mass_g: number, angle_deg: number, radius_mm?: number, fixing?: string}} Piece
 * @typedef {{weight_angles: string | null, pieces: Piece[]}} Ledger
 */

const SAME_MASS = 0.1, SAME_PLACE_DEG = 3;

/**
 * Return a rotor's pieces with their angles counted as a setup counts them.
 * @param {Ledger | undefined} ledger
 * @param {string} weightAngles
 * @returns {Piece[]}
 */
export function counted(ledger, weightAngles) {
  const mirror = (/** @type {Piece} */ piece) => ({ ...piece, angle_deg: (360 - piece.angle_deg) % 360 });
  const pieces = ledger?.pieces ?? [];
  return ledger?.weight_angles === weightAngles ? pieces : pieces.map(mirror);
}

/**
 * @param {Piece} weight
 * @param {Piece} piece
 */
function undoes(weight, piece) {
  const apart = Math.abs(((((weight.angle_deg - piece.angle_deg) % 360) + 540) % 360) - 180);
  const opposite = Math.abs(weight.mass_g + piece.mass_g) <= SAME_MASS * Math.abs(piece.mass_g);
  const canGo = piece.mass_g > 0 || piece.fixing === "ring";
  return weight.plane === piece.plane && canGo && opposite && apart <= SAME_PLACE_DEG;
}

/**
 * Whether a weight says that an older piece is off.
 * @param {{ledger?: Piece[] | null}} sheet
 * @param {Piece} weight
 */
export const takesOff = (sheet, weight) => (sheet.ledger ?? []).some((piece) => undoes(weight, piece));

/**
 * Return the older pieces that are still on the rotor beside a job's weights.
 * @param {{ledger?: Piece[] | null}} sheet
 * @param {Piece[]} weights
 * @returns {Piece[]}
 */
export function stillOn(sheet, weights) {
  const left = [...(sheet.ledger ?? [])];
  for (const weight of weights) {
    const index = left.findIndex((piece) => undoes(weight, piece));
    if (index >= 0) left.splice(index, 1);
  }
  return left;
}
