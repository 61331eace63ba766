// Small complex matrices, as lists of rows.
/** @import {Complex, Matrix} from "../types.js" */
import { abs, add, conj, dot, minus, norm, ONE, over, scale, square, times, ZERO } from "./complex.js";
import { sum, upTo } from "./numbers.js";

const RIDGE = 1e-11; // keeps a singular precision invertible

/** @type {(size: number, entry: (row: number, column: number) => Complex) => Matrix} */
export const matrixOf = (size, entry) => upTo(size).map((row) => upTo(size).map((column) => entry(row, column)));

/** @type {(matrix: Matrix, values: Complex[]) => Complex[]} */
export const apply = (matrix, values) => matrix.map((row) => dot(row, values));

/** @type {(matrix: Matrix, values: Complex[]) => number} vᴴ·M·v */
export const quadratic = (matrix, values) => Math.max(dot(values.map(conj), apply(matrix, values))[0], 0);

/** @type {(matrix: Matrix) => Matrix} */
export const columnsOf = (matrix) => matrix[0].map((_, column) => matrix.map((row) => row[column]));

/**
 * Invert a Hermitian matrix, whatever the units of its unknowns, and even if it is singular.
 * @param {Matrix} matrix
 * @returns {{inverse: Matrix, known: boolean[], logDeterminant: number}} `known`: what the data determine.
 */
export function invert(matrix) {
  const size = matrix.length;
  const sizes = matrix.map((row, index) => Math.sqrt(row[index][0] > 0 ? row[index][0] : 1));
  const unit = matrixOf(size, (row, column) => (row === column ? ONE : ZERO));
  const rows = matrix.map((entries, row) => [
    ...entries.map((each, column) => add(scale(each, 1 / sizes[row] / sizes[column]), scale(unit[row][column], RIDGE))),
    ...unit[row],
  ]);
  let logDeterminant = 2 * sum(sizes.map(Math.log));
  for (const step of upTo(size)) {
    const pivot = rows[step][step];
    logDeterminant += Math.log(abs(pivot));
    rows[step] = rows[step].map((each) => over(each, pivot));
    for (const row of upTo(size).filter((each) => each !== step)) {
      const share = rows[row][step];
      rows[row] = rows[row].map((each, column) => minus(each, times(share, rows[step][column])));
    }
  }
  return {
    inverse: matrixOf(size, (row, column) => scale(rows[row][size + column], 1 / sizes[row] / sizes[column])),
    known: upTo(size).map((row) => matrix[row][row][0] > 0 && abs(rows[row][size + row]) < 1e-3 / RIDGE),
    logDeterminant,
  };
}

/**
 * Return the matrix that turns a vibration into the unbalance that best explains it.
 * @param {Matrix} coefficients Rows by planes.
 * @param {number[]} importance
 * @returns {Matrix} Planes by rows.
 */
export function gainsOf(coefficients, importance) {
  const columns = columnsOf(coefficients);
  const weighed = columns.map((column) => column.map((each, row) => scale(conj(each), importance[row] ** 2)));
  const { inverse } = invert(matrixOf(columns.length, (one, other) => dot(weighed[one], columns[other])));
  return inverse.map((entries) => apply(columnsOf(weighed), entries));
}

/**
 * Return the weights that leave the least sum of squared vibration.
 * @type {(coefficients: Matrix, vibration: Complex[], importance: number[]) => Complex[]}
 */
export const leastSquares = (coefficients, vibration, importance) =>
  apply(gainsOf(coefficients, importance), vibration).map((each) => scale(each, -1));

/**
 * Return what is left of a vector once all that lies along some directions is taken out.
 * @type {(values: Complex[], directions: Matrix) => Complex[]}
 */
export const beside = (values, directions) =>
  directions.reduce((left, direction) => {
    const share = dot(direction.map(conj), left);
    return left.map((each, index) => minus(each, times(share, direction[index])));
  }, values);

/**
 * Return directions of length 1, at right angles to each other, that reach all that some vectors do.
 * @param {Matrix} vectors
 */
export function directionsOf(vectors) {
  /** @type {Matrix} */
  const directions = [];
  const longest = Math.sqrt(Math.max(0, ...vectors.map((each) => sum(each.map(square)))));
  for (const each of vectors) {
    const own = beside(each, directions);
    if (norm(own) > 1e-4 * longest) directions.push(own.map((value) => scale(value, 1 / norm(own))));
  }
  return directions;
}
