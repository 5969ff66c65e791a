// What happens a little later, on the alarm: a build, a notice, and forgetting IPs.

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./store.js").Store} Store
 * @typedef {"build" | "notice"} TaskName
 * @typedef {{ due?: number, failures?: number, fault?: string }} Task
 */

/** @type {TaskName[]} */
const TASKS = ["build", "notice"];
const TIME_LIMIT = 10_000;
/** The pause doubles after each, so with the usual delay the last comes four hours on. */
const MAX_ATTEMPTS = 8;

/**
 * Asks for a task to be done after the delay. Whatever asks again until then shares it.
 * @param {TaskName} name
 * @param {Store} store
 * @param {Settings} settings
 */
export function schedule(name, store, settings) {
  const task = store.get(name);
  const due = Date.now() + settings.buildDelay;
  if (!task?.due || task.due > due) store.set(name, { fault: task?.fault, due });
}

/**
 * Sets the alarm for whatever is due first.
 * @param {DurableObjectStorage} storage
 * @param {Store} store
 */
export async function setAlarm(storage, store) {
  const current = await storage.getAlarm();
  const times = [store.nextExpiry(), ...TASKS.map((name) => store.get(name)?.due)];
  const next = Math.min(...times.map((time) => time ?? Infinity));
  if (next !== Infinity && next !== current) await storage.setAlarm(next);
}

/**
 * @param {Store} store
 * @param {Settings} settings
 */
export async function doWhatIsDue(store, settings) {
  store.forgetVisitors();
  for (const name of TASKS) {
    const { due = Infinity, failures = 0 } = store.get(name) ?? {};
    if (due > Date.now()) continue;

    // The task is due again at once, so that it outlives a Worker that is stopped while it calls.
    // A comment that arrives meanwhile finds it later than its own, and so is not left behind.
    const pause = Math.max(settings.buildDelay, 1000) * 2 ** (failures + 1);
    const retry = { due: Date.now() + pause, failures: failures + 1 };
    store.set(name, retry);
    const fault = name === "build" ? await startBuild(settings) : await notify(store, settings);

    const task = store.get(name);
    const isAskedAgain = task?.due !== retry.due;
    const triesAgain = fault && retry.failures < MAX_ATTEMPTS;
    store.set(name, isAskedAgain || triesAgain ? { ...task, fault } : { fault });
  }
}

/**
 * Says whether the settings give a way to start a build.
 * @param {Settings} settings
 */
export function canBuild({ deployHook, github }) {
  return Boolean(deployHook || (github.token && github.repository));
}

/**
 * Calls the deploy hook, or else starts the workflow. It gives what went wrong, if anything did.
 * @param {Settings} settings
 */
async function startBuild(settings) {
  if (!canBuild(settings)) return undefined;
  if (settings.deployHook) return post(settings.deployHook, {});

  const { token, repository, workflow, branch } = settings.github;
  const path = `repos/${repository}/actions/workflows/${workflow}/dispatches`;
  const headers = { authorization: `Bearer ${token}`, accept: "application/vnd.github+json" };
  return post(`https://api.github.com/${path}`, { ref: branch }, headers);
}

/**
 * Posts a notice. It holds no stranger's text, which a chat could take for a command or a mention.
 * @param {Store} store
 * @param {Settings} settings
 */
async function notify(store, settings) {
  if (!settings.notifyUrl) return undefined;
  const waiting = store.count("held", "refused");
  const url = `${store.get("address")}/moderate`;
  const text = `New comments on ${settings.site} Waiting for you: ${waiting}. ${url}`;
  // Slack reads `text`, and Discord `content`.
  return post(settings.notifyUrl, { text, content: text, waiting, url });
}

/**
 * Posts JSON, and gives what went wrong. That names no address, since a hook's is its secret.
 * @param {string} address
 * @param {object} body
 * @param {Record<string, string>} [headers]
 */
async function post(address, body, headers) {
  try {
    const response = await fetch(address, {
      method: "POST",
      headers: { "content-type": "application/json", "user-agent": "postil-inbox", ...headers },
      body: JSON.stringify(body),
      redirect: "manual",
      signal: AbortSignal.timeout(TIME_LIMIT),
    });
    await response.body?.cancel();
    return response.ok ? undefined : `the answer was ${response.status}`;
  } catch {
    return "there was no answer";
  }
}
