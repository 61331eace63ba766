// Between two starts: lockout, the work on the rotor, and the question of what is really on it.
/** @import {Content} from "../dom.js" */
/** @import {Plan} from "../job/plan.js" */
/** @import {Job} from "../job/view.js" */
import { alarm, button, calm, go, heading, link, quiet, row, text, title, warning } from "../dom.js";
import { Form } from "../forms.js";
import { resultOf } from "../job/answer.js";
import { mayStartWith, planOf, setPlan, weightsOf } from "../job/plan.js";
import { plannedStop, recordFitted } from "../job/planned.js";
import { lastWeights, needOpenJob, startsOf } from "../job/view.js";
import { cautions, listWords, machineWords, undoingWords } from "../job/words.js";
import { samePieces, stepsBetween } from "../maths/ledger.js";
import { Problem } from "../maths/problem.js";
import { heavyPulls } from "../maths/stopping.js";
import { ownPhotos, photoButton } from "../parts/photos.js";
import { planeCards } from "../parts/planes.js";
import { WeightEditor } from "../parts/weight_editor.js";
import { worded } from "../units.js";

const ALL_CLEAR = "All is secure, guards are on, and everyone is clear.";

/** @param {Job} job */
const lastWords = (job) => (plannedStop(job) ? "All is secure, and guards are on. Fitted" : `${ALL_CLEAR} Start`);

/** @type {(job: Job, plan: Plan) => Promise<void>} In a planned stop, nobody starts the machine for the job's sake. */
async function goOn(job, plan) {
  if (plannedStop(job)) {
    await recordFitted(job, weightsOf(plan));
    go(`job/${job.id}`);
  } else {
    await setPlan(job, { ...plan, started: true });
    go(`readings/${job.id}`);
  }
}

/**
 * Draw a screen that rests on a plan. Once its run is saved, the browser's Back leads to the job instead.
 * @type {(id: string, screen: (job: Job, plan: Plan) => Promise<Content>) => Promise<Content>}
 */
export async function withPlan(id, screen) {
  const job = needOpenJob(id);
  const plan = await planOf(job);
  if (!plan) location.replace(`#job/${id}`);
  return plan && [quiet(machineWords(job.sheet)), await screen(job, plan)];
}

/** @type {(job: Job, plan: Plan) => Content} */
function departures(job, plan) {
  const [{ sheet }, { instead, from = [] }] = [job, plan];
  const asAdvised = () => setPlan(job, { ...plan, chosen: undefined, started: false }).then(() => go(`job/${job.id}`));
  return [
    instead && warning(`The earlier advice was: ${listWords(sheet, instead)}. ${undoingWords(sheet, from, instead)}`),
    plan.chosen && [
      calm(`These are your own weights. The advice was: ${listWords(sheet, plan.weights)}.`),
      button("Go back to the advice", asAdvised),
    ],
  ];
}

/** @type {(job: Job, plan: Plan) => Content} Reasons not to start, which may have come since the plan was made. */
function dangers(job, plan) {
  const problem = new Problem(job.sheet);
  const outdated = plan.advice && !mayStartWith(job, plan.weights, resultOf(job));
  return [
    outdated && alarm("The advice has changed. Do not start with these weights: go back to the job."),
    heavyPulls(problem, problem.net(weightsOf(plan))).map((each) => alarm(worded(each.message))),
  ];
}

/** @type {(job: Job, plan: Plan) => Promise<Content>} */
export async function fitting(job, plan) {
  const { id } = job;
  const [from, weights] = [plan.from ?? lastWeights(job.sheet), weightsOf(plan)];
  const { goesOn, comesOff } = stepsBetween(job.sheet, from, weights);
  const blank = !plan.chosen && plan.blank;
  const work = Boolean(goesOn.length || comesOff.length || blank);
  const start = () => goOn(job, plan);
  return [
    title(work ? "Fitting" : "Another run"),
    warning("Lock the machine out, and wait until the rotor stands still, before you touch it."),
    departures(job, plan),
    cautions(job.sheet, goesOn).map((words) => warning(words)),
    blank && text(`Fit a trial weight of your own choice in plane ${blank}, and weigh it.`),
    await planeCards(job, from, weights),
    await ownPhotos(job, ["weights"]),
    row(goesOn.length > 0 && link(`#reshape/${id}`, "Combine, split or change radius"), photoButton(job, "weights")),
    dangers(job, plan),
    heading("What is really on the rotor?"),
    blank
      ? link(`#weights/${id}`, "Enter the trial weight", "primary")
      : [button(`Exactly this. ${lastWords(job)}`, start, "primary"), link(`#weights/${id}`, "Something differs")],
    link(`#job/${id}`, "Back to the job"),
  ];
}

/** @param {string} id */
export const fitScreen = (id) => withPlan(id, fitting);

/** @param {string} id */
export const weightsScreen = (id) =>
  withPlan(id, async (job, plan) => {
    const [weights, blank] = [weightsOf(plan), plan.chosen ? undefined : plan.blank];
    const form = await Form.open(`weights/${id}`, { basis: JSON.stringify([startsOf(job.sheet), weights, blank]) });
    const earlier = [...(plan.from ?? lastWeights(job.sheet)), ...(plan.instead ?? [])];
    const editor = new WeightEditor(form, job.sheet, { weights, earlier, advised: plan.weights, blank });
    async function start() {
      const really = editor.read();
      form.insist();
      await goOn(job, { ...plan, chosen: samePieces(really, plan.weights) ? undefined : really });
    }
    return [
      title("What is really on the rotor?"),
      form.element([text("Look at the rotor, and correct what differs."), editor.fields], lastWords(job), start),
      link(`#fit/${id}`, "Back"),
    ];
  });
