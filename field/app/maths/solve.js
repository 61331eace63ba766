// The server's regression in small: one or two planes, one speed, least squares. It names no mistakes, but stops
// when a run is not as predicted. The tests hold it to the server's answers.
import { ZERO, abs, add, angle, conj, dot, fit, minus, norm, scale, times, vector } from "./complex.js";
import { stillOn, takesOff } from "./ledger.js";
import { closeEnough, freeHoles, permissible, place } from "./placing.js";
import { enlargedTrial, pullWords, trialLimits } from "./trials.js";

const READING = 0.04, FLOOR = 0.01, FITTING = 0.024, GIVEN = 0.1;
const HIGH_MM_S = 20, WILD_MM_S = 100, MANY_TOLERANCES = 100;

function read(sheet) {
  const { setup, planes } = sheet, runs = sheet.runs.filter((run) => !run.void);
  const points = setup.points.filter((point) => point.importance !== 0);
  const phase = (size, degrees) => vector(size, setup.phase === "lag" ? degrees : -degrees);
  const mirror = (value) => (setup.weight_angles === "against_rotation" ? value : conj(value));
  const lever = (plane, entry) => (plane.radius_mm && entry.radius_mm ? entry.radius_mm / plane.radius_mm : 1);
  const net = (weights) => planes.map((plane) => mirror(weights.filter((each) => each.plane === plane.name)
    .reduce((sum, each) => add(sum, vector(each.mass_g * lever(plane, each), each.angle_deg)), ZERO)));
  const of = (readings, point) => readings?.find((each) => each.point === point.name) ?? { amplitude: 0, phase_deg: 0 };
  const rows = points.map((point) => ({
    importance: point.importance ?? 1,
    gross: runs.map((run) => of(run.readings, point).amplitude),
    readings: runs.map((run) => [of(run.readings, point), of(sheet.runout, point)].map((each) => phase(each.amplitude, each.phase_deg)).reduce(minus)),
    prior: planes.map((plane) => {
      const entry = sheet.coefficients?.find((each) => each.point === point.name && each.plane === plane.name);
      return entry && [scale(phase(entry.amplitude_per_g, entry.phase_deg), 1 / lever(plane, entry)), (entry.uncertainty_per_g || GIVEN * entry.amplitude_per_g || 1e-9) / lever(plane, entry)];
    }),
  }));
  return { runs, points, rows, mirror, weights: runs.map((run) => net(run.weights)), level: Math.max(...rows.map((row) => abs(row.readings[0] ?? ZERO))) || 1 };
}

/** Fit the first `count` runs. Each row's values are its vibration as found, and then its coefficients. */
function regress({ rows, weights, level }, count, effects) {
  const fits = rows.map((row, index) => fit([
    ...weights.slice(0, count).map((on, run) => ({
      terms: [[1, 0], ...on], value: row.readings[run],
      variance: (READING * row.gross[run]) ** 2 + (FLOOR * level) ** 2 + (effects ? (FITTING * norm(on.map((each, plane) => times(each, effects[index].values[plane + 1])))) ** 2 : 0),
    })),
    ...row.prior.flatMap((known, plane) => (known ? [{ terms: [ZERO, ...row.prior.map((_, other) => [+(other === plane), 0])], value: known[0], variance: known[1] ** 2 }] : [])),
  ]));
  return fits.every(Boolean) ? fits : null;
}

const cancel = (rows, fits, vibration) => fit(fits.map(({ values }, row) => ({ terms: values.slice(1), value: scale(vibration[row], -1), variance: rows[row].importance ** -2 })));
const effect = (fits, weights) => fits.map(({ values }) => dot(values.slice(1), weights));

function needsServer({ setup, planes, coefficients }, { runs, points }) {
  const readings = runs.flatMap((run) => run.readings), stated = [...runs.flatMap((run) => run.weights), ...(coefficients ?? [])];
  return planes.length > 2 || points.some((point) => (point.unit ?? setup.unit) !== setup.unit || (point.detection ?? setup.detection) !== setup.detection) ||
    readings.some((each) => each.condition || each.phase_deg == null) ||
    planes.some((plane) => !plane.radius_mm && stated.some((each) => each.plane === plane.name && each.radius_mm));
}

export function solve(sheet) {
  const job = read(sheet), { runs, rows, weights, mirror, level } = job, { planes } = sheet, rotor = sheet.rotor ?? {};
  const last = runs.length - 1, onRotor = runs[last]?.weights ?? [], rpm = rotor.service_rpm ?? runs[0]?.rpm;
  const result = { corrections: [], findings: [], verdict: { planes: [] } };
  const next = (action, message, more = {}) => ({ ...result, next: { action, message, weights: onRotor, ...more } });
  const note = (code, message) => result.findings.push({ code, message });
  const fastest = Math.max(0, ...runs.map((run) => run.rpm ?? 0)) || rpm, kept = onRotor.filter((each) => each.mass_g < 0);
  const older = (plane) => stillOn(sheet, onRotor).filter((each) => each.plane === plane.name);
  const filled = (plane) => older(plane).filter((each) => each.mass_g > 0 || plane.fixing !== "grind").map((each) => each.angle_deg);
  const room = (plane) => (plane.max_mass_g ?? Infinity) - older(plane).reduce((sum, each) => sum + Math.abs(each.mass_g), 0);
  function trial(index, wanted, degrees = 0) {
    const plane = planes[index], holes = freeHoles(plane, filled(plane)), mass = wanted && Math.min(wanted, room(plane));
    if (room(plane) <= 0 || (plane.holes && !holes.length)) return next("inspect", `Older weights leave no room for a trial in plane ${plane.name}. With a network, the server says which to take off.`);
    const weight = mass && { plane: plane.name, mass_g: mass, angle_deg: degrees || (holes[0] ?? 0) };
    const message = `Fit a trial weight in plane ${plane.name}${mass ? "" : " that will change the vibration by 30 % or 30°"}, and run again. ${pullWords(mass, rotor, plane, fastest)}`;
    return next("trial", message, { plane: plane.name, weights: weight ? [...kept, weight] : kept });
  }

  if (last < 0) return next("measure", "Run the machine as found. Leave whatever is on the rotor where it is.");
  if (needsServer(sheet, job)) return next("inspect", "This kind of job is worked out by the server. The runs are kept: send them when there is a network.");
  if (rows.length < planes.length) return next("inspect", "There are fewer points than planes, so no weights can be worked out.");
  const gap = Math.max(0, ...runs.filter((run) => run.rpm && runs[0].rpm).map((run) => Math.abs(run.rpm / runs[0].rpm - 1)));
  if (gap > 0.02) note("speed_changed", `The speed differs by ${(100 * gap).toFixed(1)} % between runs. Hold it within 2 %.`);
  if (gap > 0.05) return next("inspect", "A run was at another speed, which spoils it. Take it back or have it voided, and repeat it.");
  for (const [index, plane] of planes.entries()) {
    const limits = trialLimits(rotor, plane, fastest), masses = weights.map((on) => abs(on[index])), first = masses.findIndex(Boolean);
    const tenfold = limits && !rows[0].prior[index] && first >= 0 && masses.every((each) => !each || each === masses[first]) && masses[first] >= Math.max(4 * limits.first, limits.most) && !runs[first].confirmed;
    if (tenfold || Math.max(...masses) > 100 * (rotor.mass_kg ?? Infinity)) return next("inspect", `A weight in plane ${plane.name} is far heavier than this rotor calls for. If it was mistyped, take that run back.`, { weights: kept, confirm_run: tenfold ? sheet.runs.indexOf(runs[first]) + 1 : null });
  }
  if (sheet.inspect_first && runs.every((run) => !run.weights.length && !run.confirmed)) {
    return next("inspect", `${sheet.inspect_first} To balance it all the same, confirm the run.`, { confirm_run: sheet.runs.indexOf(runs[0]) + 1 });
  }
  const now = rows.map((row) => row.readings[last]);
  const done = (message) => next("done", `${message} Make the weights permanent, and close the job.`);
  const onTarget = sheet.target_amplitude && now.every((each) => abs(each) <= sheet.target_amplitude);

  const enough = runs.findIndex((_, run) => regress(job, run + 1)) + 1;
  const first = enough && regress(job, enough), fits = first && regress(job, runs.length, first);
  // The trial check: 30 % or 30° at some point, between a run and the one before it that differs in that plane alone.
  for (const [index, plane] of rows[0].prior.every(Boolean) ? [] : planes.entries()) {
    const pairs = weights.flatMap((on, run) => weights.slice(0, run).flatMap((was, earlier) =>
      (on.every((each, other) => (abs(minus(each, was[other])) > 1e-9) === (other === index)) ? [[earlier, run]] : [])));
    const changes = pairs.flatMap(([earlier, run]) => rows.map(({ readings }) => [readings[earlier], readings[run]]));
    const strong = ([was, is]) => abs(minus(is, was)) > 4 * FLOOR * level && (Math.abs(abs(is) / abs(was) - 1) >= 0.3 || Math.abs(angle(times(is, conj(scale(was, -1)))) - 180) >= 30);
    if (pairs.length && !changes.some(strong) && !onTarget && !(enough && planes.length > 1 && weights.slice(enough).some((on) => on.every(abs)))) {
      const tried = mirror(minus(weights[pairs.at(-1)[1]][index], weights[pairs.at(-1)[0]][index]));
      const share = Math.max(...changes.map(([was, is]) => abs(minus(is, was)) / Math.max(abs(was), 0.25 * level)));
      const masses = weights.map((on) => abs(minus(on[index], weights[0][index]))).filter(Boolean);
      const heavier = enlargedTrial(masses, share, trialLimits(rotor, plane, fastest), room(plane));
      note("weak_trial", `The trial in plane ${plane.name} changed the vibration by less than 30 % and 30°.`);
      if (heavier) return trial(index, heavier, angle(mirror(weights[last][index])) || angle(tried));
      return next("inspect", "Fit nothing heavier. Check the sensors, and look at what else shakes at 1X: misalignment, a bent shaft, an eccentric pulley or a loose foot. With a network, the server may still get weights from these runs.", { weights: kept });
    }
  }
  if (!fits) {
    if (onTarget) return done("The vibration is at or below the target.");
    const index = Math.max(0, planes.findIndex((_, plane) => weights.every((on) => abs(minus(on[plane], weights[0][plane])) < 1e-9)));
    return trial(index, trialLimits(rotor, planes[index], fastest)?.first ?? (Math.max(...weights.flat().map(abs)) || null));
  }

  const ideal = cancel(rows, fits, fits.map(({ values }) => values[0])), left = cancel(rows, fits, now);
  const allowed = permissible(rotor, planes, rpm), own = Math.min(...(ideal?.freedom ?? [0]));
  const spare = rows.length * (runs.length - enough);
  const surprising = fits.reduce((sum, each) => sum + each.misfit, 0) > 3 * spare + 10;
  if (left && allowed && !surprising) {
    result.verdict.planes = planes.map((plane, index) => ({ plane: plane.name, residual_gmm: abs(left.values[index]) * plane.radius_mm, permissible_gmm: allowed[index] }));
  }
  if (onTarget) return done("The vibration is at or below the target.");
  if (surprising) {
    return next("inspect", "The last run was not as predicted. Look for a trial weight left on, angles counted the wrong way, swapped planes " +
      "or sensors, a moved tach mark, or looseness. With a network, the server names the likeliest cause.");
  }
  if (own <= 0.2) return next("inspect", "The planes act too much alike for weights to be safe. Balance in one plane, or let the server work it out.");
  const limits = job.points.every((point, row) => abs(now[row]) <= (point.limit ?? Infinity));
  if (!sheet.target_amplitude && allowed && limits && result.verdict.planes.every((each) => each.residual_gmm <= each.permissible_gmm)) {
    return done("The residual unbalance is within the tolerance.");
  }

  // After a check run, a trim cancels what was measured.
  const trimming = enough <= last && norm(effect(fits, weights[last].map((on, plane) => minus(on, ideal.values[plane])))) < 0.6 * norm(effect(fits, ideal.values));
  const totals = trimming ? left.values.map((each, plane) => add(each, weights[last][plane])) : ideal.values;
  if (planes.some((plane, index) => abs(totals[index]) > Math.min(room(plane), 1e7, 100 * (rotor.mass_kg ?? 1e5)))) {
    return next("inspect", "The correction is more than a plane may take. Check the readings, or let the server work it out within the cap.");
  }
  if (last === 0) {
    const toRms = ({ "mm/s": 1, "in/s": 25.4 }[sheet.setup.unit] ?? 0) / { rms: 1, peak: Math.SQRT2, peak_to_peak: 2 * Math.SQRT2 }[sheet.setup.detection];
    const worst = toRms * Math.max(...rows.map((row) => row.gross[0]));
    const doubt = "The run is unusually high, and the weights rest on it alone. Check its decimal point and unit, and look for damage.";
    if (worst > WILD_MM_S) return next("inspect", `${doubt} If it was mistyped, take it back. If it is right, a second as-found run confirms it.`);
    if (worst > HIGH_MM_S || result.verdict.planes.some((each) => each.residual_gmm > MANY_TOLERANCES * each.permissible_gmm)) note("unusually_high", doubt);
  }
  const serverOnly = planes.some((plane) => plane.stock_g || plane.fixing === "ring") || job.points.some((point) => point.limit) || (rows.length > planes.length && (sheet.method ?? "least_squares") !== "least_squares");
  if (serverOnly) note("least_squares_only", "The tablet uses plain least squares and free masses. The server also allows for this job's stock, limits or method.");
  const fitted = planes.flatMap((plane, index) => {
    const present = onRotor.filter((each) => each.plane === plane.name), total = mirror(totals[index]), more = mirror(minus(totals[index], weights[last][index]));
    const miss = (pieces, wanted) => abs(pieces.reduce((rest, each) => minus(rest, vector(each.mass_g, each.angle_deg)), wanted));
    const byTarget = (sheet.target_amplitude ?? Infinity) / Math.max(...fits.map(({ values }) => abs(values[index + 1])));
    const may = Math.min(byTarget, allowed ? ((sheet.target_amplitude ? 2 : 1) * allowed[index]) / plane.radius_mm : Infinity);
    const near = closeEnough(abs(trimming ? more : total), may < Infinity ? may : 0);
    const own = present.filter((each) => !takesOff(sheet, each) && (each.mass_g > 0 || plane.fixing === "drill")).map((each) => each.angle_deg);
    const afresh = place(plane, total, filled(plane), near), onTop = place(plane, more, [...filled(plane), ...own], near);
    const keeps = present.some((each) => each.mass_g < 0) || (trimming && miss(onTop, more) <= Math.max(miss(afresh, total), near.slack));
    if ((keeps ? miss(onTop, more) : miss(afresh, total)) > 1.25 * near.slack) note("placement_misses", `The free holes of plane ${plane.name} cannot make its correction closely.`);
    result.corrections.push({ plane: plane.name, total: { mass_g: abs(total), angle_deg: angle(total) } });
    return [...(keeps ? present : []), ...(keeps ? onTop : afresh).map((each) => ({ plane: plane.name, ...each }))];
  });
  return next(trimming ? "trim" : "correct", "Fit these weights, and make a check run. Leave older weights where they are.", { weights: fitted });
}
