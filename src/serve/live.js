// Reloads the page when the preview has a newer site.
const RETRY_MS = 1000;
const LEAVING_MS = 5000;

const shown = new URL(import.meta.url).searchParams.get("version");

// A reload would cancel the link or form that is being followed. A download leaves the page here, so the pause ends.
let pausedUntil = 0;
addEventListener("beforeunload", () => (pausedUntil = Date.now() + LEAVING_MS));

async function watch() {
  for (;;) {
    const version = await fetch(`/__postil/wait?version=${shown}`).then((response) => response.text(), () => "");
    if (version && version !== shown && Date.now() > pausedUntil) return location.reload();
    if (version !== shown) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

watch();
