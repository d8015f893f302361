import { formatTitles } from "../../src/image/formats/table.ts";
import { type Api, loadApi } from "../openapi.ts";
import { startBrush, useTool } from "./brush.ts";
import { copyCode, showCode } from "./code.ts";
import { compareSolvers, listSolvers } from "./compare.ts";
import { startCurves } from "./curves.ts";
import { byId, onPick } from "./dom.ts";
import { clearErrors, clearErrorsOnEdit, showError } from "./errors.ts";
import { onPicture } from "./intake.ts";
import { loadMask, onFreshMask } from "./mask.ts";
import { optionSchemas, suggestPriors } from "./options.ts";
import { cancelWork, exclusively, say } from "./running.ts";
import { currentTask, listTasks } from "./tasks.ts";
import { startViewer } from "./viewer.ts";
import * as page from "./page.ts";

function start(api: Api): void {
  const needsKey = Boolean(api.security?.length), schemas = () => optionSchemas(api, currentTask());
  const refreshCode = () => showCode(page.currentSketch(needsKey));
  const take = (file: File) => exclusively((signal) => page.takePicture(api, file, signal));
  function changeTask(): void {
    cancelWork();
    clearErrors();
    page.beginTask(api);
  }
  function takeKey(): void {
    const file = page.waitingPicture();
    suggestPriors();
    if (file) take(file);
  }

  listTasks(api, (task, sample) => exclusively((signal) => page.trySample(api, task, sample, signal)));
  listSolvers(schemas().solver.enum ?? []);
  byId("formats").textContent = formatTitles();
  startViewer();
  startBrush();
  startCurves();
  onPicture(take);
  clearErrorsOnEdit();
  onFreshMask(page.goOn);
  onPick(byId("mask"), (file) => exclusively((signal) => loadMask(file, signal).then(() => useTool("brush"))));
  byId("tasks").addEventListener("change", changeTask);
  byId("options").addEventListener("submit", (event) => {
    event.preventDefault();
    byId("stage").scrollIntoView({ block: "nearest" });
    exclusively(page.restorePicture);
  });
  byId("cancel").addEventListener("click", ({ detail }) => {
    // The second click of a double click on Restore lands here.
    if (detail > 1) return;
    cancelWork();
    say("Cancelled.");
  });
  byId("undo-step").addEventListener("click", () => exclusively((signal) => page.undoStep(api, signal)));
  byId("correct-marks").addEventListener("click", () => exclusively((signal) => page.correctMarks(api, signal)));
  byId("compare").addEventListener("click", () => {
    exclusively(async (signal) => compareSolvers(currentTask(), await page.currentFields(), schemas(), signal));
  });
  byId("copy").addEventListener("click", copyCode);
  for (const type of ["input", "change"]) document.addEventListener(type, refreshCode);

  byId("key-card").hidden = !needsKey;
  if (needsKey) byId("key").addEventListener("change", takeKey);
  else suggestPriors();
  changeTask();
}

loadApi().then(start).catch(showError);
