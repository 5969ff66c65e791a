// Reloads the page when the preview has a newer site.
const RETRY_MS = 1000;
const LEAVING_MS = 5000;

const shown = new URL(import.meta.url).searchParams.get("version");

// A reload would cancel the link or form that is being followed. A download leaves the page here,
// so the pause ends by itself.
let pausedUntil = 0;
addEventListener("beforeunload", () => {
  pausedUntil = Date.now() + LEAVING_MS;
});

/**
 * Asks for the site's version. The preview answers once that has changed, or after a while.
 * @returns {Promise<string>} Empty while the preview is not running.
 */
async function nextVersion() {
  try {
    const response = await fetch(`/__postil/wait?version=${shown}`);
    return await response.text();
  } catch {
    return "";
  }
}

/** @returns {Promise<void>} */
async function watch() {
  for (;;) {
    const version = await nextVersion();
    if (version === shown) {
      continue;
    }
    if (version && Date.now() > pausedUntil) {
      location.reload();
      return;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

watch();
