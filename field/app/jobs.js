// A job as the tablet sees it: the server's state, and on top of it what was done here.
import { counted } from "./maths/ledger.js";
import { solve } from "./maths/solve.js";
import { ours, state } from "./state.js";

const SAME_SPEED = 0.05;

export function jobIds() {
  const open = [...state.jobs].filter(([, job]) => job.status === "open").map(([id]) => id);
  return [...new Set([...state.items.filter(ours).map((entry) => entry.job).reverse(), ...open])];
}

export function findJob(id) {
  const server = state.jobs.get(id);
  const entries = state.items.filter((entry) => entry.job === id);
  const of = (kind) => entries.filter((entry) => entry.item.kind === kind);
  const opening = of("job")[0]?.item;
  if (!server && !opening && !entries.some((entry) => entry.sheet)) return null;
  const base = server?.sheet ?? opening?.sheet ?? entries.find((entry) => entry.sheet).sheet;
  const known = new Set(base.runs?.map((run) => run.id));
  const voids = new Map(of("void").filter((entry) => entry.status !== "refused").map(({ item }) => [item.run, item.reason]));
  const runs = [...(base.runs ?? []), ...of("run").map((entry) => entry.item.run).filter((run) => !known.has(run.id))]
    .map((run) => (voids.has(run.id) ? { ...run, void: run.void ?? voids.get(run.id) } : run))
    .map((run) => (of("confirm").some(({ item, status }) => item.run === run.id && status !== "refused") ? { ...run, confirmed: true } : run));
  const sound = (list) => list.filter((run) => !run.void).map((run) => `${run.id}${run.confirmed ? "!" : ""}`).join();
  const closing = of("close").some((entry) => entry.status !== "refused" && !entry.settled);
  const { machine, rotor, setup } = server ?? opening ?? {};
  const ledger = server ? base.ledger : counted(state.machines.get(machine)?.rotors.find((each) => each.id === rotor)?.ledger, base.setup.weight_angles);
  return {
    id, entries, machine, rotor, setup, server, ledger,
    inspectFirst: server ? base.inspect_first : state.machines.get(machine)?.inspect_first,
    sheet: { ...base, runs },
    closed: closing || server?.status === "closed",
    serverResult: server && sound(server.sheet.runs) === sound(runs) ? server.result : null,
  };
}

export function needJob(id) {
  const job = findJob(id);
  if (!job) throw new Error("This job is not on the tablet. It may have been closed.");
  return job;
}

/** Return the machine's stored coefficients if they suit the job, or else why they do not. */
export function storedFor(job) {
  const machine = state.machines.get(job.machine);
  const stored = !job.closed && machine?.coefficients.find((each) => each.rotor === job.rotor && each.setup === job.setup);
  if (!stored) return {};
  const shape = (setup, planes) => JSON.stringify([
    setup.unit, setup.detection, setup.phase, setup.weight_angles, setup.tach_reference || "",
    setup.tach_angle_deg ?? null,
    setup.points.map((point) => [point.name, point.angle_deg ?? null]).sort(),
    setup.points.map((point) => [point.name, point.position || "", point.direction ?? null]).sort(), planes.map((plane) => plane.name).sort(),
  ]);
  const now = shape(machine.setups.find((each) => each.id === job.setup).setup, machine.rotors.find((each) => each.id === job.rotor).planes);
  if (now !== shape(job.sheet.setup, job.sheet.planes)) return { unused: "The stored coefficients are for another setup or other planes, so they are not used." };
  const rpm = job.sheet.runs.find((run) => !run.void)?.rpm ?? stored.rpm;
  if (!stored.rpm || Math.abs(rpm / stored.rpm - 1) > SAME_SPEED) {
    return { unused: `The stored coefficients were measured at ${stored.rpm ? `${Math.round(stored.rpm)} rpm` : "no recorded speed"}, so they are not used.` };
  }
  return { stored, caution: Math.abs(rpm / stored.rpm - 1) > 0.02 && `The stored coefficients were measured at ${Math.round(stored.rpm)} rpm. At that speed the shot is surer.` };
}

export function solveHere(job) {
  const { stored, unused, caution } = job.sheet.coefficients?.length ? {} : storedFor(job);
  const result = solve({ ...job.sheet, ledger: job.ledger, inspect_first: job.inspectFirst, ...(stored && { coefficients: stored.values }) });
  if (unused || caution) result.findings.push({ code: "coefficients_not_used", message: unused || caution });
  return { ...result, coefficients: { origin: stored?.origin ?? "" } };
}

export const resultOf = (job) => job.serverResult ?? solveHere(job);
export const lastWeights = (job) => job.sheet.runs.findLast((run) => !run.void)?.weights ?? [];

export function sameWeight(one, other) {
  const close = (a, b, within) => Math.abs(a - b) <= within;
  return one.plane === other.plane && close(one.mass_g, other.mass_g, 1e-6) && close(one.angle_deg, other.angle_deg, 1e-6);
}
