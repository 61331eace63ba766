// Complex numbers as [real, imaginary], and weighted least squares.
export const ZERO = [0, 0];
export const add = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const scale = (a, factor) => [a[0] * factor, a[1] * factor];
export const conj = (a) => [a[0], -a[1]];
export const abs = (a) => Math.hypot(a[0], a[1]);
export const angle = (a) => (((Math.atan2(a[1], a[0]) * 180) / Math.PI) % 360 + 360) % 360;
export const vector = (size, degrees) => scale([Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)], size);
export const dot = (as, bs) => as.reduce((sum, a, index) => add(sum, times(a, bs[index])), ZERO);
export const norm = (values) => Math.hypot(...values.map(abs));

/**
 * Fit equations {terms, value, variance}. Return the unknowns, the misfit and each one's `freedom`: the share of
 * its effect that the unknowns before it do not have too. Return null if the equations leave any unknown open.
 */
export function fit(equations) {
  const weighted = (pick) => equations.map((each) => scale(pick(each), each.variance ** -0.5));
  const along = (basis, column) => dot(basis.map(conj), column);
  const without = (column, basis, share) => column.map((value, row) => minus(value, times(share, basis[row])));
  const bases = [], triangle = [], freedom = [], shares = [];
  let rest = weighted((each) => each.value);
  for (const unknown of equations[0].terms.keys()) {
    let column = weighted((each) => each.terms[unknown]);
    const whole = norm(column);
    triangle.push(bases.map((basis) => {
      const share = along(basis, column);
      column = without(column, basis, share);
      return share;
    }));
    const size = norm(column);
    if (!(size > 1e-7 * whole)) return null;
    freedom.push(size / whole);
    triangle[unknown].push([size, 0]);
    bases.push(column.map((value) => scale(value, 1 / size)));
    shares.push(along(bases[unknown], rest));
    rest = without(rest, bases[unknown], shares[unknown]);
  }
  const values = [];
  for (let row = bases.length - 1; row >= 0; row--) {
    const known = dot(values, triangle.slice(row + 1).map((column) => column[row]));
    values.unshift(scale(minus(shares[row], known), 1 / triangle[row][row][0]));
  }
  return { values, misfit: norm(rest) ** 2, freedom };
}
