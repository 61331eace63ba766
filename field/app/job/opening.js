// Opens a job on a registered machine.
/** @import {RotorBundle, SetupBundle, Sheet} from "../types.js" */
/** @import {Job} from "./view.js" */
import { isDisplacement, measureOf } from "../maths/zones.js";
import { needMachine, ofKind, state } from "../state.js";
import { soundRuns } from "./view.js";

/** @type {(id: string, machine: string, rotor: RotorBundle, setup: SetupBundle) => Sheet} */
export function newSheet(id, machine, { rotor, planes }, { setup, usual }) {
  const { machine: name, severity } = needMachine(machine);
  return { id, machine: name, rotor, planes, setup, severity, method: usual?.method, runs: [] };
}

/** @param {Pick<Job, "machine" | "setup">} job Return what the last job with its setup had. */
export const usualFor = ({ machine, setup }) =>
  state.machines.get(machine ?? "")?.setups.find((each) => each.id === setup)?.usual;

/** @param {Pick<Job, "machine" | "setup" | "sheet">} job Whether its readings may hold the shaft's runout. */
export function mayHaveRunout(job) {
  const { setup, runout } = job.sheet;
  const phased = soundRuns(job.sheet).every((run) => run.readings[0].phase_deg != null);
  const probes = setup.points.some((point) => isDisplacement(measureOf(setup, point)));
  return phased && (probes || Boolean(runout?.length || usualFor(job)?.runout.length));
}

/** @param {Job} job Whether it must be asked for before the first advice. */
export const awaitsRunout = (job) =>
  mayHaveRunout(job) &&
  soundRuns(job.sheet).length === 1 &&
  !job.sheet.runout?.length &&
  !ofKind(job.entries, "settings").length;
