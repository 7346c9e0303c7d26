// The certification checklist: a guided run step by step, or a judgement of a session's history.

import { get, path, request, send } from "../api.js";
import { fill, h, span } from "../dom.js";
import { choice, form, offer, text } from "../form.js";
import { badge, empty, facts, panel, stack } from "../parts.js";
import { remember } from "../place.js";
import { wake } from "../poll.js";
import { plainTable, Table } from "../table.js";

const FORMATS = { HTML: ["html", "html"], JUnit: ["junit", "xml"], JSON: ["json", "json"] };
const ACTIONS = { answer: "Answer", react: "Your FIX engine's turn" };

const COLUMNS = [
  ["Status", (row) => row.status && badge(row.status)],
  ["Case", (row) => row.id, "mono"],
  ["Title", (row) => [row.title, !row.required && span("dim", " (optional)")], "rest"],
];

function wanted({ match, value }) {
  if (match === "absent") return span("dim", "leave it out");
  if (value === null) return span("dim", "your own");
  const leeway = { optional: " or leave it out", any: " or your own" }[match];
  return [span("mono", value), leeway && span("dim", leeway)];
}

const FIELD_COLUMNS = [
  ["Tag", (field) => field.tag, "num dim"],
  ["Field", (field) => field.name],
  ["Value", wanted, "wrap"],
];

const evidence = (items) =>
  items.map((item) => h("p", {}, span("dim", `${item.id} · ${item.source} `), item.note, h("br"), span("mono dim", item.message)));

const describeStep = (step) => [
  h("p", { class: "lead" }, step.text),
  step.fields.length > 0 && plainTable(FIELD_COLUMNS, [{ tag: 35, name: "MsgType", value: step.msg_type }, ...step.fields]),
];

function describeCase(row, listed, result) {
  const answers = (result?.answers ?? []).map((one) => [one.question, `${one.given} (expected ${one.expected})`]);
  const steps = listed?.steps ?? [];
  return [
    facts({ Case: row.title, Status: row.status && badge(row.status), Why: row.reason, ...Object.fromEntries(answers) }),
    result?.evidence.length > 0 && [h("h3", {}, "Evidence"), evidence(result.evidence)],
    steps.length > 0 && [h("h3", {}, "Steps; a run fills in what is in braces"), steps.map((step, at) => h("p", {}, span("dim", `${at + 1}. `), step.text))],
  ];
}

const describeReport = (report) => [
  h("p", { class: report.passed ? "lead good" : "lead bad" }, report.summary),
  report.habits.map((habit) => h("p", {}, span("warn", `${habit.title} (${habit.count}). `), habit.advice)),
  h("p", { class: "dim" }, report.notice),
];

function save(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function certification(params) {
  let catalog = null; // the cases that fit the chosen session
  let run = null; // the guided run that is shown
  let report = null; // with the call that gave it, and the run's progress at the time
  let shownStep = null;

  const session = choice("Session", "session", []).control;
  const suite = choice("Suite", "suite", []).control;
  session.dataset.search = "";
  const table = new Table({ label: "Checklist", columns: COLUMNS, key: (row) => row.id, onSelect: draw });
  const [title, tally, progress] = [h("h2", {}, "Checklist"), span("dim"), h("progress", { hidden: true })];
  const [stepTitle, step, detail] = [h("h2", {}, "Next"), h("div", { "aria-live": "polite" }), h("div")];
  const act = (action, body) => send("POST", path`/certification/runs/${run.id}/${action}`, body).then(() => "");

  const starting = form("Run", [session.parentNode, suite.parentNode], {
    async "Start a guided run"(given) {
      run = await send("POST", "/certification/runs", { session: given.session, suites: given.suite ? [given.suite] : [] });
      report = null;
      table.select(null);
    },
    async "Judge its history"(query) {
      report = { route: "/certification/report", query, body: await get("/certification/report", query) };
      run = null;
    },
  });
  const answer = text("Your answer", "value", { class: "long", required: true });
  const answering = form("Answer", answer, { Answer: ({ value }) => act("answer", { step: shownStep, value }) });
  const steering = form("Steer", [], { "Skip this case": () => act("skip", { step: shownStep }), "Stop the run": () => act("stop") });
  const download = ([format, ending]) => async () =>
    save(`certification-${report.body.session}.${ending}`, await request("GET", report.route, { query: { ...report.query, format } }));
  const saving = form("Report", [], Object.fromEntries(Object.entries(FORMATS).map(([name, how]) => [`Save ${name}`, download(how)])));
  answering.hidden = steering.hidden = saving.hidden = true;

  async function chooseSession() {
    const asked = session.value;
    const cases = await get("/certification/cases", { session: asked });
    if (asked !== session.value) return;
    offer(suite, [["", "Any suite"], ...Object.entries(cases.suites)], catalog ? suite.value : params.suite);
    catalog = { ...cases, session: asked };
  }

  function onChoice() {
    run = report = null;
    remember("certification", { session: session.value, suite: suite.value });
    draw();
  }

  function drawStep(isRunning) {
    const current = isRunning ? run.step : null;
    fill(stepTitle, current ? `${ACTIONS[current.action] ?? "Your turn"}: ${current.case}` : report && !isRunning ? "Result" : "Next");
    if (current) fill(step, describeStep(current));
    else if (isRunning) fill(step, empty("The venue is at work."));
    else if (report) fill(step, describeReport(report.body));
    else fill(step, empty("Start a guided run to be led through the cases, or judge what a session has already done."));
    step.closest(".panel").classList.toggle("major", isRunning);
    answering.hidden = !current?.question;
    if (current && current.id !== shownStep) {
      answering.reset();
      if (current.question) answer.control.focus();
    }
    shownStep = current?.id ?? shownStep;
  }

  function draw() {
    if (!catalog) return;
    const isRunning = run?.state === "running";
    const rows = run?.cases ?? report?.body.cases ?? catalog.cases.filter((one) => !suite.value || one.suite === suite.value);
    const total = (status) => rows.filter((row) => row.status === status).length;
    const done = ["passed", "failed", "not run"];
    table.show(rows, "No case fits this session's role.");
    fill(title, run ? `Run ${run.id} of ${run.session}` : report ? `History of ${report.body.session}` : "Checklist");
    fill(tally, run || report ? done.map((status) => `${total(status)} ${status}`).join(" · ") : `${rows.length} cases`);
    Object.assign(progress, { hidden: !isRunning, max: rows.length, value: done.reduce((sum, one) => sum + total(one), 0) });
    for (const control of starting.elements) control.disabled = isRunning;
    [steering.hidden, saving.hidden] = [!isRunning, isRunning || !report];
    drawStep(isRunning);
    const row = rows.find((one) => one.id === table.selected);
    const same = (one) => one.id === row.id;
    fill(detail, row ? describeCase(row, catalog.cases.find(same), report?.body.cases.find(same)) : empty("Choose a case to see its steps and evidence."));
  }

  /** A report reads the store, so ask for it only at the end, or when a case that has ended is chosen. */
  async function readReport() {
    const { id, state, cases } = run;
    const status = (list) => list?.find((one) => one.id === table.selected)?.status;
    const isBehind = ["passed", "failed"].includes(status(cases)) && status(cases) !== status(report?.body.cases);
    if (state === "running" ? !isBehind : report?.isFinal) return;
    const route = path`/certification/runs/${id}/report`;
    const body = await get(route);
    if (run?.id === id) report = { route, body, isFinal: state !== "running" };
  }

  async function refresh() {
    const latest = (await get("/certification/runs")).runs.at(-1);
    if (!session.length) {
      const { sessions } = await get("/sessions");
      const usual = params.session ?? latest?.session ?? sessions.find((one) => one.state === "active")?.comp_id;
      offer(session, sessions.map((one) => one.comp_id), usual);
      const isOfSuite = (one) => !params.suite || one.suite === params.suite;
      if (latest?.session === session.value && latest.cases.every(isOfSuite)) run = latest;
    }
    // A run that was started from a terminal shows here too.
    if (latest && (latest.state === "running" || latest.id === run?.id)) {
      if (latest.id !== run?.id) report = null;
      run = latest;
      session.value = run.session;
    }
    if (catalog?.session !== session.value) await chooseSession();
    if (run) {
      const suites = new Set(run.cases.map((one) => one.suite));
      suite.value = suites.size === 1 ? [...suites][0] : "";
      await readReport();
    }
    draw();
  }

  starting.addEventListener("change", () => {
    onChoice();
    wake();
  });
  const node = h(
    "div",
    { class: "split even" },
    stack(panel("Certification", {}, starting), panel(title, { kind: "grow", tools: [tally, progress] }, table.node)),
    stack(panel(stepTitle, { kind: "grow", tools: [steering, saving] }, step, answering), panel("Case", { kind: "grow" }, detail)),
  );
  return { node, refresh };
}
