// The variables and secrets that wrangler.toml describes.

/**
 * @typedef {"SITE_URL" | "MODERATE" | "BUILD_DELAY" | "RATE_LIMIT" | "MAX_HELD"} Variable
 * @typedef {"GITHUB_REPOSITORY" | "GITHUB_WORKFLOW" | "GITHUB_BRANCH" | "GITHUB_TOKEN"} GitHub
 * @typedef {"POSTIL_INBOX_TOKEN" | "MODERATOR_PASSWORD" | "AKISMET_KEY"} Secret
 * @typedef {"DEPLOY_HOOK" | "NOTIFY_URL"} Address
 * @typedef {Partial<Record<Variable | GitHub | Secret | Address, string>>} Variables
 * @typedef {ReturnType<typeof readSettings>} Settings
 */

/** @param {Variables} variables */
export function readSettings(variables) {
  const token = variables.POSTIL_INBOX_TOKEN?.trim() ?? "";
  return {
    site: siteAddress(variables.SITE_URL ?? ""),
    token,
    password: variables.MODERATOR_PASSWORD?.trim() || token,
    moderatesAtFirst: String(variables.MODERATE) === "true",
    buildDelay: count(variables.BUILD_DELAY, 60) * 1000,
    rateLimit: count(variables.RATE_LIMIT, 5),
    maxHeld: count(variables.MAX_HELD, 1000),
    akismetKey: variables.AKISMET_KEY,
    deployHook: variables.DEPLOY_HOOK,
    notifyUrl: variables.NOTIFY_URL,
    github: {
      token: variables.GITHUB_TOKEN,
      repository: variables.GITHUB_REPOSITORY,
      workflow: variables.GITHUB_WORKFLOW || "postil-deploy.yml",
      branch: variables.GITHUB_BRANCH || "main",
    },
  };
}

/**
 * Gives the site's address with a slash at its end, or an empty text if it is none.
 * @param {string} text
 */
function siteAddress(text) {
  if (!/^https?:/.test(text) || !URL.canParse(text)) return "";
  return new URL(text).href.replace(/\/?$/, "/");
}

/**
 * @param {string | undefined} text
 * @param {number} usual
 */
function count(text, usual) {
  return /^\d+$/.test(String(text)) ? Number(text) : usual;
}

/**
 * Gives the address of a page of the site, or of its home page for one that lies elsewhere.
 * @param {Settings} settings
 * @param {string} link
 */
export function pageAddress({ site }, link) {
  if (!site || !URL.canParse(link, site)) return site;
  const { origin, pathname } = new URL(link, site);
  return (origin + pathname).startsWith(site) ? origin + pathname : site;
}
